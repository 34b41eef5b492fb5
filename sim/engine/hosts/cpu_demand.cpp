#include "sim/engine/hosts/cpu_demand.h"

#include <algorithm>
#include <cmath>

namespace iowatt::engine {
namespace {

/// At `time` of the guest's traces.
double cores_wanted(const scenario::GuestPlan& plan, double cores, Duration time) {
  const auto wanted = [&](const scenario::CpuSpec& cpu, std::size_t instance, double own_cores) {
    const series::Series* series = cpu.series(instance);
    return own_cores * (series != nullptr ? std::clamp(cpu.scale * series->at(time), 0.0, 1.0) : cpu.constant);
  };
  const auto limited = [](double asked, const std::optional<Share>& limit) {
    return limit ? std::min(asked, limit->value) : asked;
  };
  double sum = wanted(plan.group->cpu, plan.instance, cores);
  for (const scenario::ContainerSpec& container : plan.group->containers) {
    for (std::size_t i = 0; i < container.count; ++i) {
      sum += limited(wanted(container.cpu, std::size_t{plan.instance} * container.count + i, container.cores),
                     container.cpu_limit);
    }
  }
  return limited(std::min(sum, cores), plan.group->cpu_limit);
}

}  // namespace

CpuDemand CpuDemand::starting(Duration time, const scenario::GuestPlan& plan, double cores, Duration origin,
                              std::size_t likely_sample) {
  const Duration from = time - origin;
  const scenario::GuestGroup& group = *plan.group;
  const bool may_bend = group.cpu_limit || !group.containers.empty() || group.cpu.scale > 1;
  if (const series::Series* series = group.cpu.series(plan.instance); series != nullptr && !may_bend) {
    const series::Series::Line line = series->line_from(from, likely_sample);
    return {time, line.end == never ? never : origin + line.end, cores * (group.cpu.scale * line.value),
            cores * group.cpu.scale * line.slope, line.sample + 1};
  }
  Duration to = never;
  bool ramps = false;
  each_cpu_trace(plan, [&](const series::Series& series) {
    to = std::min(to, series.next_sample(from));
    ramps |= series.interpolate;
  });
  CpuDemand demand{time, never, cores_wanted(plan, cores, from)};
  if (to == never) return demand;
  // A limit bends the line, so the stretch is halved until it is straight.
  for (; ramps && to - from > 2_ns; to = from + (to - from) / 2) {
    const Duration last = to - 1_ns;
    demand.slope = (cores_wanted(plan, cores, last) - demand.at_start) / to_seconds(last - from);
    const Duration middle = from + (to - from) / 2;
    if (std::abs(demand.at(origin + middle) - cores_wanted(plan, cores, middle)) <= 1e-3 * cores) break;
  }
  demand.to = origin + to;
  return demand;
}

}  // namespace iowatt::engine
