#include "tools/report/cost_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "sim/results/figures/total_cost_figures.h"
#include "sim/study/verdict/verdict.h"

namespace iowatt::report {
namespace {

std::string mass_text(double grams) {
  return grams >= 1e6   ? fmt::format("{:.4g} t", grams / 1e6)
         : grams >= 1e3 ? fmt::format("{:.4g} kg", grams / 1e3)
                        : fmt::format("{:.4g} g", grams);
}

std::string money_text(double amount) {
  return std::abs(amount) >= 1000 ? fmt::format("{:.0f}", amount) : fmt::format("{:.4g}", amount);
}

/// Carbon or cost: a part for the energy, and one for the hardware.
struct CostKind {
  const char* name;
  const char* of_energy;
  const char* of_hardware;
  double results::Yearly::*yearly_energy;
  double results::Yearly::*yearly_hardware;
  std::string (*text)(double);
};

constexpr std::array cost_kinds = {
    CostKind{"CO2", "facility.carbon_g", "facility.embodied_carbon_g", &results::Yearly::energy_carbon_g,
             &results::Yearly::embodied_carbon_g, mass_text},
    CostKind{"cost", "facility.cost", "facility.purchase_cost", &results::Yearly::energy_cost,
             &results::Yearly::purchase_cost, money_text}};

}  // namespace

std::vector<std::vector<std::string>> cost_table(std::span<const std::pair<std::string, results::Figures>> groups) {
  std::vector<std::vector<std::string>> rows = {{"runs", "energy a year"}};
  for (const auto& [name, mean] : groups) rows.push_back({name, study::watt_hours(results::Yearly(mean).energy)});
  const auto any_has = [&](const char* path) {
    return std::ranges::any_of(groups, [&](const auto& group) { return group.second[path] != 0; });
  };
  for (const CostKind& kind : cost_kinds) {
    const bool energy = any_has(kind.of_energy);
    const bool hardware = any_has(kind.of_hardware);
    if (!energy && !hardware) continue;
    const std::string name = fmt::format("{}{}", !hardware ? "energy's " : !energy ? "hardware's " : "", kind.name);
    rows[0].insert(rows[0].end(), {name, name + " a year"});
    if (energy && hardware) rows[0].emplace_back("of it hardware");
    for (std::size_t i = 0; i < groups.size(); ++i) {
      const results::Figures& mean = groups[i].second;
      const results::Yearly year(mean);
      // A total that lacks the hardware would look better than those that have it.
      const bool whole = !hardware || mean.find(kind.of_hardware);
      const auto cell = [&](double amount) { rows[i + 1].push_back(whole ? kind.text(amount) : "-"); };
      cell(mean[kind.of_energy] + mean[kind.of_hardware]);
      cell(year.*kind.yearly_energy + year.*kind.yearly_hardware);
      if (energy && hardware) cell(year.*kind.yearly_hardware);
    }
  }
  if (rows[0].size() == 2) rows.clear();
  return rows;
}

}  // namespace iowatt::report
