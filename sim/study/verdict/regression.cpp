#include "sim/study/verdict/regression.h"

#include <cmath>
#include <set>

#include "core/strings.h"

namespace iowatt::study {
namespace {

std::vector<Drift> drifts_of(const Expectations& expected, const results::Figures& wanted,
                             const results::Figures& got) {
  std::vector<Drift> drifts;
  for (const results::Figures::Figure& figure : wanted.all()) {
    const Drift drift{figure.path, figure.value, got.find(figure.path), expected.tolerance_of(figure.path)};
    if (!drift.got || std::abs(*drift.got - figure.value) > drift.tolerance.value * std::abs(figure.value))
      drifts.push_back(drift);
  }
  return drifts;
}

/// A figure that is not a number would go unchecked.
void check_are_numbers(const results::Json& object, const std::string& prefix, const std::string& path) {
  for (const auto& [key, value] : object.items()) {
    if (prefix.empty() && (key == "name" || key == "parameters" || key == "warnings")) continue;
    if (value.is_object()) check_are_numbers(value, prefix + key + ".", path);
    if (!value.is_object() && !value.is_number())
      throw InputError({path}, "the figure " + quoted(prefix + key) + " is not a number");
  }
}

}  // namespace

Expectations Expectations::load(const std::string& path) {
  Expectations expected{results::load_json(path)};
  results::check_version(expected.file, path, 1);
  const results::Json& file = expected.file;
  if (!file.contains("runs") || !file.at("runs").is_array())
    throw InputError({path}, "it has no list of 'runs'; --update writes one");
  std::set<std::string> names;
  for (const results::Json& run : file.at("runs")) {
    if (!run.is_object() || !run.value("name", results::Json()).is_string())
      throw InputError({path}, "each of its runs needs a 'name'");
    const std::string name = run.at("name");
    if (!names.insert(name).second) throw InputError({path}, "the run " + quoted(name) + " is there twice");
    check_are_numbers(run, "", path);
    if (results::figures_of(run).all().empty()) throw InputError({path}, "the run " + quoted(name) + " has no figures");
  }
  const results::Json tolerances = file.value("tolerances", results::Json::object());
  if (!tolerances.is_object())
    throw InputError({path}, R"(write 'tolerances' as {"default": "0.1%", "energy_j.cpu_io": "1%"})");
  for (const auto& [figure, value] : tolerances.items()) {
    expected.tolerances[figure] = located({path}, [text = results::label_of(value)] { return parse_share(text); });
  }
  return expected;
}

Share Expectations::tolerance_of(std::string path) const {
  while (!tolerances.contains(path))
    path = path.find('.') == std::string::npos ? "default" : path.substr(0, path.rfind('.'));
  return tolerances.at(path);
}

std::vector<Finding> compare_with(const Expectations& expected, const results::Json& summary) {
  std::map<std::string, results::Figures> wanted;
  for (const results::Json& run : expected.file.at("runs")) wanted[run.at("name")] = results::figures_of(run);
  std::vector<Finding> findings;
  for (const results::Json& run : summary.at("runs")) {
    Finding& finding = findings.emplace_back(Finding{run.at("name")});
    if (const auto entry = wanted.extract(finding.run)) {
      finding.drifts = drifts_of(expected, entry.mapped(), results::figures_of(run));
      finding.figures = entry.mapped().all().size();
    } else {
      finding.problem = "an extra run, of which no figures are expected";
    }
  }
  for (const results::Json& run : summary.at("failed")) {
    wanted.erase(
        findings.emplace_back(Finding{run.at("name"), "the run failed: " + run.at("error").get<std::string>()}).run);
  }
  for (const auto& [name, figures] : wanted)
    findings.push_back({name, "a missing run, which the scenario no longer has"});
  return findings;
}

results::Json updated(const Expectations& expected, const results::Json& summary) {
  std::set<std::string> listed = {"duration_s"};
  for (const results::Json& run : expected.file.at("runs")) {
    const results::Figures figures = results::figures_of(run);
    for (const results::Figures::Figure& figure : figures.all()) listed.insert(figure.path);
  }
  results::Json file = expected.file;
  file["runs"] = results::Json::array();
  file.erase("groups");
  file.erase("best");
  for (const results::Json& run : summary.at("runs")) {
    const results::Figures all = results::figures_of(run);
    results::Figures kept;
    for (const results::Figures::Figure& figure : all.all()) {
      if (figure.path.starts_with("energy_j.") || listed.contains(figure.path))
        kept.set(figure.path, figure.value, figure.whole);
    }
    file["runs"].push_back(results::run_json(run.at("name"), kept, run.at("parameters")));
  }
  return file;
}

}  // namespace iowatt::study
