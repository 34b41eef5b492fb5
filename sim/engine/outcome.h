#pragma once

#include "core/histogram.h"
#include "sim/engine/timeline.h"

namespace iowatt {

/// What a volume's own I/O came to.
struct VolumeOutcome {
  IoTally tally;
  Duration active;
  std::optional<Duration> p99;
};

/// What became of a guest.
struct Fate {
  enum class Stage : std::uint8_t { rejected, starting, running, homeless, left };
  Stage stage = Stage::rejected;
  bool finished_work = false;
  std::optional<Duration> started;
  std::optional<Duration> left;
  Placement place;  ///< Its last, unless it was rejected.
};

/// All that a run leaves. Its figures start at the end of the warm-up.
struct Outcome {
  Duration duration;
  Accounts accounts;
  std::vector<Fate> guests;  ///< Of those that arrived.
  std::vector<VolumeOutcome> volumes;
  std::vector<bool> saturated;  ///< By drive.
  Histogram latencies;
  RunTimeline timeline;
};

}  // namespace iowatt
