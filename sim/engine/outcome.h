#pragma once

#include "core/histogram.h"
#include "sim/engine/metering/timeline.h"
#include "sim/engine/slo/violations.h"

namespace iowatt::engine {

/// What a volume's own I/O came to.
struct VolumeOutcome {
  io::IoTally tally;
  Duration active;
  std::optional<Duration> p99;
  std::optional<double> done_share;  ///< Of what it asked for; nothing if it never started.
};

/// What became of a guest.
struct FinalState {
  enum class Stage : std::uint8_t { rejected, starting, running, evicted, left, waiting };
  Stage stage = Stage::rejected;
  bool finished_work = false;
  bool lost_requests = false;  ///< A job that has, has failed.
  bool placed = false;
  double work_left = 0;  ///< Of a job, in seconds of a core.
  std::optional<Duration> started;
  std::optional<Duration> left;
  Placement place;  ///< Its last, if it was ever placed.
};

/// What a link, or one direction of it, has carried.
struct LinkOutcome {
  std::string name;
  Bandwidth bandwidth;
  double bytes = 0;
};

/// All that a run leaves. Its figures start at the end of the warm-up.
struct Outcome {
  Duration warm_up;
  Duration duration;
  Accounts accounts;
  std::vector<FinalState> guests;  ///< Of those that arrived.
  std::vector<VolumeOutcome> volumes;
  std::vector<bool> saturated;  ///< By drive.
  Histogram latencies;
  double sampled_requests = 0;
  RunTimeline timeline;
  std::vector<LinkOutcome> links;  ///< Those that carried anything, by name.
  Violations violations;
  std::uint64_t events_left_out = 0;
};

}  // namespace iowatt::engine
