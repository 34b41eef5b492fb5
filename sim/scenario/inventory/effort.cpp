#include "sim/scenario/inventory/effort.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace iowatt::scenario {
namespace {

/// Fewer than this take about as long as the samples would.
constexpr double few_requests = 300'000;
/// On one core of an ordinary server, to within a factor of two or so.
constexpr double requests_a_second = 2e6;

/// A trace of requests has its bursts, which no sample of a steady state shows.
bool has_block_trace(const Inventory& inventory) {
  std::set<const Workload*> steady;
  return std::ranges::any_of(inventory.volumes, [&](const VolumePlan& volume) {
    const Workload* io = volume.spec->io.get();
    return io != nullptr && !volume.facts.declared && steady.insert(io).second &&
           !io->open_steady(volume.context, {.iops = 1});
  });
}

/// Roughly. A closed loop is taken to run on the quickest drive.
double expected_requests(const Scenario& scenario, const Inventory& inventory) {
  Duration latency = 1_s;
  double most_iops = 0;
  for (const auto& model : inventory.drive_models) {
    latency = std::min(latency, model->sheet().read_latency);
    most_iops = std::max(most_iops, model->sheet().read_iops);
  }
  Duration end = scenario.duration.value_or(Duration());
  for (std::size_t id = 0; !scenario.duration && id < inventory.guests.size(); ++id) {
    const GuestPlan& guest = inventory.guests[id];
    const series::Series* cpu = guest.group->cpu.series(guest.instance);
    const Duration own = guest.lifetime != never
                             ? guest.lifetime
                             : guest.group->work.value_or(cpu != nullptr ? cpu->length : Duration());
    end = std::max(end, guest.start + own);
  }
  double requests = 0;
  for (const Volume& volume : inventory.all.volumes) {
    const VolumePlan& plan = inventory.volumes[volume.id];
    const GuestPlan& guest = inventory.guests[volume.guest];
    if (!plan.spec->io) continue;
    const Duration by_run = !scenario.duration && plan.facts.finite ? never : end - guest.start;
    const Duration length = std::max(1_ns, std::min({by_run, guest.lifetime, plan.facts.length}));
    IoRates rates = plan.facts.declared ? *plan.facts.declared
                                        : plan.spec->io->open_rates(plan.context)->over({}, std::min(length, 86'400_s));
    if (rates.depth > 0)
      rates.iops = std::min({rates.iops, most_iops, rates.depth / to_seconds(latency + rates.think)});
    const double by_size = plan.facts.total_bytes > Bytes()
                               ? static_cast<double>(plan.facts.total_bytes.value) / rates.mean_size()
                               : HUGE_VAL;
    requests += std::min(by_size, std::min(rates.iops, plan.spec->max_iops.value_or(HUGE_VAL)) * to_seconds(length));
  }
  return requests;
}

}  // namespace

Fidelity choose_fidelity(const Scenario& scenario, const Inventory& inventory) {
  if (scenario.fidelity != Fidelity::automatic || !scenario.io) return scenario.fidelity;
  return has_block_trace(inventory) || expected_requests(scenario, inventory) < few_requests ? Fidelity::request
                                                                                             : Fidelity::automatic;
}

void warn_of_long_run(const Scenario& scenario, const Inventory& inventory) {
  if (scenario.fidelity != Fidelity::request || !scenario.io || has_block_trace(inventory)) return;
  const double requests = expected_requests(scenario, inventory);
  if (requests < 60 * requests_a_second) return;
  warn(
      fmt::format("a run has about {:.0f} million requests, which take some {} of a core one by one; 'fidelity: auto' "
                  "samples them instead",
                  requests / 1e6, rounded(from_seconds(requests / requests_a_second))));
}

}  // namespace iowatt::scenario
