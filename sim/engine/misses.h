#pragma once

#include "sim/engine/violations.h"
#include "sim/io/stream.h"

namespace iowatt {

/// What a volume's own I/O came to in one window.
struct WindowOfVolume {
  Duration length;  ///< Of a whole window.
  Duration up;      ///< For which its guest ran.
  IoTally got;
  double over_limit = 0;              ///< Requests slower than its p99.
  const IoTally* alone = nullptr;     ///< What the same workload got with the hardware to itself.
  std::optional<Duration> final_lag;  ///< Of a stream that has ended.
};

/// Adds each objective that was missed, without its cause.
void find_misses(const Objectives& slo, const WindowOfVolume& window, IoStream& stream, std::vector<Miss>& misses);

/// Fills in the cause, and returns who was in the way.
const Excess& find_cause(Miss& miss, const WindowOfVolume& window, const StreamPlan& plan, const Slowness& slowness);

/// For StreamPlan::explained_above.
Duration bulk_limit_of(const Objectives& slo);

}  // namespace iowatt
