#include "tools/report/verdict.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace iowatt {
namespace {

double figure_at(const Json& group, const char* pointer) { return group.value(Json::json_pointer(pointer), 0.0); }
double energy_of(const Json& group) { return figure_at(group, "/mean/energy_j/total"); }
double violators_of(const Json& group) { return figure_at(group, "/mean/slo/violating_volumes"); }
double rejected_of(const Json& group) { return figure_at(group, "/mean/placement/rejected"); }

/// Those that name the policy, or all the others.
Json some_parameters(const Json& group, bool of_policy) {
  Json some = Json::object();
  for (const auto& [key, value] : group.at("parameters").items()) {
    if ((key == "policy" || key.starts_with("policy.")) == of_policy) some[key] = value;
  }
  return some;
}

/// `paired` is whichever of the two is not the baseline.
std::string sureness(const Json& paired, double saving, double reference) {
  const Json::json_pointer pointer("/difference/ci95/energy_j/total");
  if (!paired.contains(pointer)) return "With one seed there is no confidence interval: add 'replications' for one.";
  const double interval = paired.at(pointer);
  const auto seeds = paired.at("difference").at("n").get<int>();
  if (interval == 0) return fmt::format("The difference was the same for all {} seeds.", seeds);
  return fmt::format("Over {} paired seeds, the 95% confidence interval of that saving is {:.2f}% to {:.2f}%{}", seeds,
                     100 * ratio(saving - interval, reference), 100 * ratio(saving + interval, reference),
                     saving > interval ? "." : ", so it may be chance.");
}

void add_costs(Verdict& verdict, const Json& groups, const Json& best, const Json& rival) {
  const auto against = [&](double value) {
    return &best == &rival ? "" : fmt::format(", against {:.4g} with {}", value, short_name(rival));
  };
  if (rejected_of(best) > 0) {
    verdict.notes.push_back(fmt::format("It rejected {:.5g} guests, which cost no energy{}.", rejected_of(best),
                                        against(rejected_of(rival))));
  }
  if (const double slatah = figure_at(best, "/mean/slo/slatah"); slatah > 0) {
    verdict.notes.push_back(fmt::format("Its hosts were short of CPU for {:.2g}% of their time.", 100 * slatah));
  }
  const double volumes = figure_at(best, "/mean/slo/volumes");
  if (volumes == 0) return verdict.notes.push_back("No volume has an objective.");
  verdict.notes.push_back(fmt::format("{:.4g} of {:.6g} volumes missed an objective{}.", violators_of(best), volumes,
                                      against(violators_of(rival))));
  const Json& safest = groups.at(
      *std::ranges::min_element(verdict.groups, {}, [&](std::size_t i) { return violators_of(groups.at(i)); }));
  if (&safest == &best) return;
  verdict.notes.push_back(fmt::format("{} had the fewest, {:.4g}, for {:.1f}% more energy.", short_name(safest),
                                      violators_of(safest), 100 * (ratio(energy_of(safest), energy_of(best), 1) - 1)));
}

void judge(Verdict& verdict, const Json& groups) {
  std::ranges::stable_sort(verdict.groups, {}, [&](std::size_t i) { return energy_of(groups.at(i)); });
  const Json& best = groups.at(verdict.groups.front());
  verdict.winner = short_name(best);
  if (!some_parameters(best, true).empty()) verdict.setting = label_of(some_parameters(best, false));
  const std::string energy = watt_hours(Joules(energy_of(best)));
  if (verdict.groups.size() == 1) {
    verdict.headline = fmt::format("{} used {} in {}.", verdict.winner, energy,
                                   rounded(from_seconds(figure_at(best, "/mean/duration_s"))));
    return add_costs(verdict, groups, best, best);
  }
  const auto is_baseline = [&](std::size_t i) { return groups.at(i).at("name") == best.at("baseline"); };
  const bool baseline_wins = is_baseline(verdict.groups.front());
  const Json& rival = groups.at(baseline_wins ? verdict.groups[1] : *std::ranges::find_if(verdict.groups, is_baseline));
  const Json& paired = baseline_wins ? rival : best;
  const double saving = energy_of(rival) - energy_of(best);
  verdict.headline =
      saving > 0 ? fmt::format("{} used the least energy: {}, {:.3g}% less than {}{}.", verdict.winner, energy,
                               100 * ratio(saving, energy_of(rival)), short_name(rival),
                               baseline_wins ? ", the next best" : ", the baseline")
                 : fmt::format("{} and {} tie for the least energy: {}.", verdict.winner, short_name(rival), energy);
  verdict.notes.push_back(sureness(paired, saving, energy_of(rival)));
  add_costs(verdict, groups, best, rival);
  if (const Json& second = groups.at(verdict.groups[1]); &second != &rival) {
    verdict.notes.push_back(fmt::format("Next was {}, with {:.2f}% more energy and {:.4g} violating volumes.",
                                        short_name(second), 100 * (ratio(energy_of(second), energy_of(best), 1) - 1),
                                        violators_of(second)));
  }
}

}  // namespace

std::string watt_hours(Joules energy) {
  for (const auto& [size, unit] : {std::pair{3.6e9, "MWh"}, {3.6e6, "kWh"}}) {
    if (energy.value >= size) return fmt::format("{:.4g} {}", energy.value / size, unit);
  }
  return fmt::format("{:.4g} Wh", energy.value / 3.6e3);
}

std::string short_name(const Json& group) {
  const Json policy = some_parameters(group, true);
  if (policy.empty()) return group.at("parameters").empty() ? "The scenario" : label_of(group.at("parameters"));
  return policy.size() == 1 && policy.contains("policy") ? label_of(policy.at("policy")) : label_of(policy);
}

std::vector<Verdict> verdicts_of(const Json& groups) {
  std::vector<Verdict> verdicts;
  std::map<std::string, std::size_t> of_baseline;
  for (std::size_t i = 0; i < groups.size(); ++i) {
    const auto [entry, is_new] = of_baseline.try_emplace(groups.at(i).at("baseline"), verdicts.size());
    (is_new ? verdicts.emplace_back() : verdicts[entry->second]).groups.push_back(i);
  }
  for (Verdict& verdict : verdicts) judge(verdict, groups);
  return verdicts;
}

}  // namespace iowatt
