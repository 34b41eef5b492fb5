#pragma once

#include "core/histogram.h"
#include "sim/engine/guests/final_state.h"
#include "sim/engine/metering/timeline.h"
#include "sim/engine/simgrid/link_outcome.h"
#include "sim/engine/slo/violations.h"
#include "sim/engine/storage/volume_outcome.h"

namespace iowatt::engine {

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
