#pragma once

#include "sim/scenario/inventory/inventory.h"

namespace iowatt::engine {

/// The cores that a guest asks for over a stretch of time, in which that follows a straight line.
struct CpuDemand {
  Duration from;
  Duration to = never;
  double at_start = 0;
  double slope = 0;             ///< Cores a second.
  std::size_t next_sample = 0;  ///< Of its trace: the likely one for the stretch that follows.

  double at(Duration time) const { return slope == 0 ? at_start : at_start + slope * to_seconds(time - from); }

  /// The stretch that starts at `time`, of a guest of so many `cores` whose traces started at `origin`.
  static CpuDemand starting(Duration time, const scenario::GuestPlan& plan, double cores, Duration origin,
                            std::size_t likely_sample = 0);
};

/// Calls `visit` with the CPU trace of the guest and of each container in it, where they have one.
template <class Visit>
void each_cpu_trace(const scenario::GuestPlan& plan, const Visit& visit) {
  if (const series::Series* series = plan.group->cpu.series(plan.instance)) visit(*series);
  for (const scenario::ContainerSpec& container : plan.group->containers) {
    for (std::size_t i = 0; container.cpu.traces && i < container.count; ++i)
      visit(*container.cpu.series(std::size_t{plan.instance} * container.count + i));
  }
}

}  // namespace iowatt::engine
