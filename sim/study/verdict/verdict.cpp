#include "sim/study/verdict/verdict.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/strings.h"

namespace iowatt::study {
namespace {

double figure_at(const results::Json& group, const char* pointer) {
  return group.value(results::Json::json_pointer(pointer), 0.0);
}
double energy_of(const results::Json& group) { return figure_at(group, "/mean/energy_j/total"); }
double violators_of(const results::Json& group) { return figure_at(group, "/mean/slo/violating_volumes"); }
results::Figures means_of(const results::Json& group) { return results::figures_of(group.at("mean")); }

/// Those that name the policy, or all the others.
results::Json some_parameters(const results::Json& group, bool of_policy) {
  results::Json some = results::Json::object();
  for (const auto& [key, value] : group.at("parameters").items()) {
    if ((key == "policy" || key.starts_with("policy.")) == of_policy) some[key] = value;
  }
  return some;
}

/// `paired` is whichever of the two is not the baseline.
std::string sureness(const results::Json& paired, double saving, double reference) {
  const results::Json::json_pointer pointer("/difference/ci95/energy_j/total");
  if (!paired.contains(pointer)) return "With one seed there is no confidence interval: add 'replications' for one.";
  const double interval = paired.at(pointer);
  const auto seeds = paired.at("difference").at("n").get<int>();
  if (interval == 0) return fmt::format("The difference was the same for all {} seeds.", seeds);
  return fmt::format("Over {} paired seeds, the 95% confidence interval of that saving is {:.2f}% to {:.2f}%.", seeds,
                     100 * ratio(saving - interval, reference), 100 * ratio(saving + interval, reference));
}

/// "a", "a and b", "a, b and c".
std::string in_a_row(std::vector<std::string> items) {
  constexpr std::size_t most = 5;
  if (items.size() > most) {
    items[most - 1] = fmt::format("{} more", items.size() - most + 1);
    items.resize(most);
  }
  if (items.size() == 1) return items.front();
  const std::string last = items.back();
  items.pop_back();
  return join(items, ", ") + " and " + last;
}

void add_costs(Verdict& verdict, const results::Json& best) {
  const results::Figures mean = means_of(best);
  const std::vector<std::string> faults = shortcomings(mean);
  if (!faults.empty()) verdict.notes.push_back(fmt::format("{} {}.", short_name(best), in_a_row(faults)));
  if (mean["slo.slatah"] > 0)
    verdict.notes.push_back(
        fmt::format("Its hosts were short of CPU for {:.2g}% of their time.", 100 * mean["slo.slatah"]));
  if (mean["slo.p99_by_mean"] > 0) {
    verdict.notes.emplace_back(
        "Warning: 'fidelity: fluid' knows no tails, so percentiles were judged by mean latencies, and too kindly. "
        "'fidelity: auto' judges them properly.");
  }
  if (const double in_doubt = mean["io.volumes_in_doubt"]; in_doubt > mean["slo.p99_by_mean"]) {
    verdict.notes.push_back(
        fmt::format("Warning: at this fidelity the latencies of {:.6g} volume{} may be far off. The column 'caveat' of "
                    "volumes.csv says which, and why.",
                    in_doubt, in_doubt == 1 ? "" : "s"));
  }
  if (mean["slo.volumes"] == 0) return verdict.notes.push_back("No volume has an objective.");
  if (violators_of(best) == 0)
    verdict.notes.push_back(fmt::format("0 of {:.6g} volumes missed an objective.", mean["slo.volumes"]));
}

void add_cheaper(Verdict& verdict, const results::Json& groups) {
  constexpr std::size_t most = 8;
  const Ranking& ranking = verdict.ranking;
  const double energy = energy_of(groups.at(ranking.best.front()));
  for (const std::size_t index : std::span(ranking.groups).subspan(ranking.eligible)) {
    const results::Json& group = groups.at(index);
    if (energy_of(group) >= 0.999 * energy || verdict.cheaper.size() == most) break;
    std::vector<std::string> faults = shortcomings(means_of(group));
    if (faults.empty()) faults = {"did less of the work"};
    verdict.cheaper.push_back(fmt::format("{} was {:.3g}% cheaper, but {}.", short_name(group),
                                          100 * (1 - energy_of(group) / energy), in_a_row(faults)));
  }
}

/// The baseline if it lost on energy alone, and otherwise the next best; nothing if no other may win.
const results::Json* rival_in(const Ranking& ranking, const results::Json& groups) {
  const results::Json* rival = nullptr;
  for (const std::size_t index : std::span(ranking.groups).first(ranking.eligible)) {
    const results::Json& group = groups.at(index);
    if (std::ranges::count(ranking.best, index) == 0 && (rival == nullptr || group.at("name") == group.at("baseline")))
      rival = &group;
  }
  return rival;
}

void judge(Verdict& verdict, const results::Json& groups) {
  const Ranking& ranking = verdict.ranking;
  const results::Json& best = groups.at(ranking.best.front());
  for (const std::size_t index : ranking.best) verdict.winners.push_back(short_name(groups.at(index)));
  if (!some_parameters(best, true).empty()) verdict.setting = results::label_of(some_parameters(best, false));
  const std::string energy = watt_hours(Joules(energy_of(best)));
  if (ranking.groups.size() == 1) {
    verdict.headline = fmt::format("{} used {} in {}.", short_name(best), energy,
                                   rounded(from_seconds(figure_at(best, "/mean/duration_s"))));
    return add_costs(verdict, best);
  }
  add_cheaper(verdict, groups);
  verdict.headline = fmt::format(
      "{} {} the least energy{}: {}", in_a_row(verdict.winners), ranking.best.size() > 1 ? "tie for" : "used",
      verdict.cheaper.empty() ? "" : " of those that did the most work and violated least", energy);
  if (const results::Json* rival = rival_in(ranking, groups)) {
    const bool is_baseline = rival->at("name") == rival->at("baseline");
    const double saving = energy_of(*rival) - energy_of(best);
    verdict.headline += fmt::format(", {:.3g}% less than {}, {}", 100 * ratio(saving, energy_of(*rival)),
                                    short_name(*rival), is_baseline ? "the baseline" : "the next best");
    if (is_baseline || best.at("name") == best.at("baseline"))
      verdict.notes.push_back(sureness(is_baseline ? best : *rival, saving, energy_of(*rival)));
  }
  verdict.headline += ".";
  if (ranking.best.size() > 1)
    verdict.notes.emplace_back("A difference within 0.1%, or within its 95% confidence interval, is a tie.");
  add_costs(verdict, best);
}

}  // namespace

std::vector<std::string> shortcomings(const results::Figures& mean) {
  std::vector<std::string> faults;
  if (const double lost = mean["failures.lost_bytes"]; lost > 0)
    faults.push_back(fmt::format("lost {} of data", rounded(Bytes(static_cast<std::uint64_t>(std::ceil(lost))))));
  if (work_done(mean) < 0.9995) faults.push_back(fmt::format("did {:.1f}% of the work", 100 * work_done(mean)));
  constexpr std::array counted = {std::array{"placement.rejected", "rejected", "guest", ""},
                                  std::array{"placement.stranded", "left", "guest", " stranded"},
                                  std::array{"placement.never_started", "never started", "guest", ""},
                                  std::array{"jobs.failed", "had", "job", " fail"},
                                  std::array{"jobs.unfinished", "left", "job", " unfinished"}};
  for (const auto& [path, verb, thing, rest] : counted) {
    if (mean[path] > 0)
      faults.push_back(fmt::format("{} {:.6g} {}{}{}", verb, mean[path], thing, mean[path] == 1 ? "" : "s", rest));
  }
  if (mean["slo.violating_volumes"] > 0) {
    faults.push_back(fmt::format("missed objectives on {:.7g} of {:.7g} volumes, for {:.3g}% of the judged time",
                                 std::round(100 * mean["slo.violating_volumes"]) / 100, mean["slo.volumes"],
                                 100 * mean["slo.violation_time_share"]));
  }
  return faults;
}

std::string watt_hours(Joules energy) {
  for (const auto& [size, unit] : {std::pair{3.6e9, "MWh"}, {3.6e6, "kWh"}}) {
    if (energy.value >= size) return fmt::format("{:.4g} {}", energy.value / size, unit);
  }
  return fmt::format("{:.4g} Wh", energy.value / 3.6e3);
}

std::string short_name(const results::Json& group) {
  const results::Json policy = some_parameters(group, true);
  if (policy.empty())
    return group.at("parameters").empty() ? "The scenario" : results::label_of(group.at("parameters"));
  return policy.size() == 1 && policy.contains("policy") ? results::label_of(policy.at("policy"))
                                                         : results::label_of(policy);
}

std::vector<Verdict> verdicts_of(const results::Json& runs, const results::Json& groups) {
  std::vector<Verdict> verdicts;
  for (Ranking& ranking : rank_groups(runs, groups))
    judge(verdicts.emplace_back(Verdict{.ranking = std::move(ranking)}), groups);
  return verdicts;
}

}  // namespace iowatt::study
