#include "sim/study/verdict/ranking.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "sim/study/verdict/statistics.h"

namespace iowatt::study {
namespace {

/// A difference of this share or less is a tie.
constexpr double tie_share = 0.001;

/// Something of which less is better.
using Fault = double (*)(const results::Figures&);

double data_lost(const results::Figures& figures) { return figures["failures.lost_bytes"]; }
double work_undone(const results::Figures& figures) { return 1 - work_done(figures); }
double violators(const results::Figures& figures) { return figures["slo.violating_volumes"]; }
double time_violated(const results::Figures& figures) {
  return violators(figures) > 0 ? figures["slo.violation_time_share"] : 0;
}
double joules(const results::Figures& figures) { return figures["energy_j.total"]; }

class Ranker {
public:
  Ranker(const results::Json& runs, const results::Json& groups) : groups_(groups) {
    for (const results::Json& run : runs) {
      results::Json parameters = run.at("parameters");
      const std::string seed = parameters.value("seed", results::Json()).dump();
      parameters.erase("seed");
      by_seed_[results::label_of(parameters)][seed] = results::figures_of(run);
    }
  }

  void rank(Ranking& ranking) const {
    std::ranges::stable_sort(ranking.groups, {}, [&](std::size_t group) { return mean(group, joules); });
    std::vector<std::size_t> eligible = ranking.groups;
    keep_least(eligible, data_lost, 0);
    keep_least(eligible, work_undone, tie_share);
    keep_least(eligible, guests_let_down, 0);
    keep_least(eligible, violators, 0);
    keep_least(eligible, time_violated, tie_share);
    ranking.eligible = eligible.size();
    std::stable_partition(ranking.groups.begin(), ranking.groups.end(),
                          [&](std::size_t group) { return std::ranges::count(eligible, group) > 0; });
    keep_least(eligible, joules, tie_share * mean(eligible.front(), joules));
    ranking.best = std::move(eligible);
  }

private:
  const std::map<std::string, results::Figures>& runs_of(std::size_t group) const {
    return by_seed_.at(groups_.at(group).at("name"));
  }

  double mean(std::size_t group, Fault fault) const {
    std::vector<double> values;
    for (const auto& [seed, figures] : runs_of(group)) values.push_back(fault(figures));
    return estimate_mean(values).mean;
  }

  /// Whether the difference, paired by seed, lies within its 95% confidence interval.
  bool may_be_chance(std::size_t one, std::size_t other, Fault fault) const {
    std::vector<double> differences;
    for (const auto& [seed, figures] : runs_of(one)) {
      if (const auto partner = runs_of(other).find(seed); partner != runs_of(other).end())
        differences.push_back(fault(figures) - fault(partner->second));
    }
    if (differences.size() < 2) return false;
    const Estimate difference = estimate_mean(differences);
    return std::abs(difference.mean) <= *difference.ci95;
  }

  /// Keeps those with the least of the fault, and those that tie with them. Chance is no excuse for a fault that
  /// another group never had.
  void keep_least(std::vector<std::size_t>& groups, Fault fault, double margin) const {
    const std::size_t leader = std::ranges::min(groups, {}, [&](std::size_t group) { return mean(group, fault); });
    const double least = mean(leader, fault);
    std::erase_if(groups, [&](std::size_t group) {
      return mean(group, fault) > least + margin && !(least > margin && may_be_chance(group, leader, fault));
    });
  }

  const results::Json& groups_;
  std::map<std::string, std::map<std::string, results::Figures>> by_seed_;
};

}  // namespace

double guests_let_down(const results::Figures& figures) {
  return figures["placement.rejected"] + figures["placement.stranded"] + figures["placement.never_started"] +
         figures["jobs.failed"] + figures["jobs.unfinished"];
}

std::vector<Ranking> rank_groups(const results::Json& runs, const results::Json& groups) {
  std::vector<Ranking> rankings;
  std::map<std::string, std::size_t> of_baseline;
  for (std::size_t i = 0; i < groups.size(); ++i) {
    const auto [entry, is_new] = of_baseline.try_emplace(groups.at(i).at("baseline"), rankings.size());
    (is_new ? rankings.emplace_back() : rankings[entry->second]).groups.push_back(i);
  }
  const Ranker ranker(runs, groups);
  for (Ranking& ranking : rankings) ranker.rank(ranking);
  return rankings;
}

results::Json best_names(const results::Json& runs, const results::Json& groups) {
  results::Json names = results::Json::array();
  for (const Ranking& ranking : rank_groups(runs, groups)) {
    for (const std::size_t group : ranking.best) names.push_back(groups.at(group).at("name"));
  }
  return names;
}

}  // namespace iowatt::study
