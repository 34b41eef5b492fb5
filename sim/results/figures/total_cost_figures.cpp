#include "sim/results/figures/total_cost_figures.h"

#include <fmt/core.h>

#include <map>

namespace iowatt::results {

std::optional<double> share_of_ownership(const scenario::Scenario& scenario, const scenario::Inventory& inventory,
                                         Duration duration, const OwnershipCost& cost, std::string_view figure) {
  std::vector<std::pair<CostOfOwnership, double>> things;  // With how many there are of each.
  for (const scenario::HostGroup& group : scenario.hosts) {
    const std::size_t kinds = group.ownership.size();
    for (std::size_t i = 0; i < kinds && i < group.count; ++i) {
      const std::size_t hosts = (group.count - i + kinds - 1) / kinds;
      things.emplace_back(group.ownership[i], static_cast<double>(hosts));
    }
  }
  std::map<const DriveModel*, std::size_t> place_of;
  for (const scenario::DrivePlan& drive : inventory.drives) {
    const auto [known, is_new] = place_of.try_emplace(drive.model.get(), things.size());
    if (is_new) things.emplace_back(ownership_in(drive.model->parameters()), 0);
    things[known->second].second += 1;
  }

  double sum = 0;
  double with = 0;
  double without = 0;
  for (const auto& [ownership, count] : things) {
    sum += (ownership.*cost.per_second).value_or(0) * count;
    (ownership.*cost.per_second ? with : without) += count;
  }
  if (with == 0) return std::nullopt;
  if (without > 0) warn(fmt::format("some hosts or drives have no '{}', so {} leaves them out", cost.key, figure));
  return sum * to_seconds(duration);
}

Yearly::Yearly(const Figures& run) {
  const double runs_a_year = ratio(365.25 * 86'400, run["duration_s"]);
  energy = Joules(run["energy_j.total"] * runs_a_year);
  energy_carbon_g = run["facility.carbon_g"] * runs_a_year;
  embodied_carbon_g = run["facility.embodied_carbon_g"] * runs_a_year;
  energy_cost = run["facility.cost"] * runs_a_year;
  purchase_cost = run["facility.purchase_cost"] * runs_a_year;
}

}  // namespace iowatt::results
