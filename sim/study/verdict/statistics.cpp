#include "sim/study/verdict/statistics.h"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <map>

#include "sim/results/figures/field_list.h"

namespace iowatt::study {
namespace {

struct RunGroup {
  std::string name;
  results::Json parameters;  ///< But for the seed.
  std::vector<std::string> seeds;
  std::vector<results::Figures> runs;
};

bool is_policy_key(const std::string& key) { return key == "policy" || key.starts_with("policy."); }

std::vector<RunGroup> by_parameters(const results::Json& runs) {
  std::vector<RunGroup> groups;
  std::map<std::string, std::size_t> known;
  for (const results::Json& run : runs) {
    results::Json parameters = run.at("parameters");
    const std::string seed = parameters.value("seed", results::Json()).dump();
    parameters.erase("seed");
    const auto [entry, is_new] = known.try_emplace(results::json_text(parameters, -1), groups.size());
    if (is_new) groups.push_back({results::label_of(parameters), parameters});
    groups[entry->second].seeds.push_back(seed);
    groups[entry->second].runs.push_back(results::figures_of(run));
  }
  return groups;
}

/// The parameters that a group shares with its baseline. Where no policy is swept, all are compared with the first.
std::string conditions_of(const RunGroup& group) {
  results::Json conditions = results::Json::object();
  for (const auto& [key, value] : group.parameters.items()) {
    if (!is_policy_key(key)) conditions[key] = value;
  }
  return conditions.size() < group.parameters.size() ? results::json_text(conditions, -1) : "";
}

bool has_policy(const RunGroup& group, const std::string& name) {
  const results::Json policy = group.parameters.value("policy", results::Json());
  return (policy.is_object() ? policy.value("name", results::Json()) : policy) == name;
}

results::Json estimates(const std::vector<results::Figures>& samples) {
  results::Figures means;
  results::Figures intervals;
  std::vector<double> values(samples.size());
  for (const results::Figures::Figure& figure : samples.front().all()) {
    std::ranges::transform(samples, values.begin(),
                           [&](const results::Figures& sample) { return sample[figure.path]; });
    const Estimate estimate = estimate_mean(values);
    means.set(figure.path, estimate.mean);
    if (estimate.ci95) intervals.set(figure.path, *estimate.ci95);
  }
  results::Json result = {{"n", samples.size()}};
  results::add_figures(result["mean"], means);
  if (samples.size() > 1) results::add_figures(result["ci95"], intervals);
  return result;
}

std::vector<results::Figures> paired_differences(const RunGroup& group, const RunGroup& baseline) {
  std::map<std::string, const results::Figures*> partners;
  for (std::size_t i = 0; i < baseline.runs.size(); ++i) partners[baseline.seeds[i]] = &baseline.runs[i];
  std::vector<results::Figures> differences;
  for (std::size_t i = 0; i < group.runs.size(); ++i) {
    const auto partner = partners.find(group.seeds[i]);
    if (partner == partners.end()) continue;
    results::Figures& difference = differences.emplace_back();
    for (const results::Figures::Figure& figure : group.runs[i].all())
      difference.set(figure.path, figure.value - (*partner->second)[figure.path]);
  }
  return differences;
}

struct Comparison {
  const RunGroup& group;
  const RunGroup& baseline;
  results::Json own = estimates(group.runs);

  /// Null for the baseline itself, and for a group that shares no seed with it.
  results::Json difference() const {
    const std::vector<results::Figures> differences = paired_differences(group, baseline);
    return &baseline != &group && !differences.empty() ? estimates(differences) : results::Json();
  }
};

const results::FieldList<Comparison>& group_fields() {
  static const auto fields =
      results::FieldList<Comparison>("A group", "Runs that differ by `seed` alone.")
          .add("name", "The swept keys and their values, but for the seed",
               [](const Comparison& of) -> results::Json { return of.group.name; })
          .add("parameters", "The same, as a map",
               [](const Comparison& of) -> results::Json { return of.group.parameters; })
          .add("n", "Its runs", [](const Comparison& of) -> results::Json { return of.own.at("n"); })
          .add("mean", "The mean of each figure of a run",
               [](const Comparison& of) -> results::Json { return of.own.at("mean"); })
          .add("ci95", "Half the width of each mean's 95% confidence interval. Absent for a single run",
               [](const Comparison& of) -> results::Json { return of.own.value("ci95", results::Json()); })
          .add("baseline", "The name of the group that it is compared with",
               [](const Comparison& of) -> results::Json { return of.baseline.name; })
          .add("difference", "`n`, `mean` and `ci95` of its figures less the baseline's, paired by seed",
               [](const Comparison& of) -> results::Json { return of.difference(); });
  return fields;
}

}  // namespace

Estimate estimate_mean(std::span<const double> values) {
  const auto count = static_cast<double>(values.size());
  // Summing offsets from the first keeps the mean of equal values exact.
  double offset = 0;
  for (const double value : values) offset += (value - values.front()) / count;
  const double mean = values.front() + offset;
  if (values.size() < 2) return {mean, std::nullopt};
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  // In long double, Boost's tables fail to initialise under Valgrind.
  using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  const double t = boost::math::quantile(boost::math::students_t_distribution<double, InDouble>(count - 1), 0.975);
  return {mean, t * std::sqrt(squares / (count - 1) / count)};
}

results::Json group_runs(const results::Json& runs, const std::string& baseline) {
  const std::vector<RunGroup> groups = by_parameters(runs);
  std::map<std::string, const RunGroup*> baselines;
  for (const RunGroup& group : groups) {
    const RunGroup*& chosen = baselines[conditions_of(group)];
    if (chosen == nullptr || (has_policy(group, baseline) && !has_policy(*chosen, baseline))) chosen = &group;
  }
  results::Json result = results::Json::array();
  for (const RunGroup& group : groups)
    result.push_back(group_fields().object_of({group, *baselines[conditions_of(group)]}));
  return result;
}

results::ResultSection group_section() { return group_fields().section(); }

}  // namespace iowatt::study
