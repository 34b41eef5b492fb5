#pragma once

#include "sim/engine/slo/violations.h"
#include "sim/io/stream.h"

namespace iowatt::engine {

/// What a volume's own I/O came to in one window.
struct WindowOfVolume {
  Duration length;  ///< The length of a whole window.
  Duration up;      ///< The part of the window in which its guest ran.
  io::IoTally got;
  double over_limit = 0;               ///< Requests slower than its p99.
  const io::IoTally* alone = nullptr;  ///< What the same workload got with the hardware to itself.
  std::optional<Duration> final_lag;   ///< How far behind its stream was, if that has ended.
};

/// Adds each SLO that was missed, without its cause.
void find_misses(const Objectives& slo, const WindowOfVolume& window, io::IoStream& stream, std::vector<Miss>& misses);

/// Fills in the cause, and returns who was in the way.
const io::Excess& find_cause(Miss& miss, const WindowOfVolume& window, const io::StreamPlan& plan,
                             const io::SlowRequests& slow_requests);

/// The latency above which the bulk of its requests need an explanation: StreamPlan::explained_above.
Duration bulk_limit_of(const Objectives& slo);

}  // namespace iowatt::engine
