#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <set>

#include "core/files/files.h"
#include "core/strings.h"
#include "core/version.h"
#include "sim/study/verdict/regression.h"
#include "tools/cli/study_running.h"
#include "tools/report/markup.h"
#include "tools/report/report.h"

namespace iowatt::cli {
namespace {

class TemporaryFolder {
public:
  TemporaryFolder() {
    if (mkdtemp(path.data()) == nullptr) throw RunError("cannot make a folder in " + folder_of(path));
  }
  ~TemporaryFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;

  std::string path = (std::filesystem::temp_directory_path() / "iowatt-check-XXXXXX").string();
};

study::Expectations expectations_of(const Arguments& arguments) {
  const std::string path = arguments.node("against").text;
  if (!arguments.has("update") && !std::filesystem::exists(path))
    throw InputError({path}, "there is no such file; --update records the figures");
  const bool fresh = arguments.has("update") && (!std::filesystem::exists(path) || std::filesystem::is_empty(path));
  study::Expectations expected = fresh ? study::Expectations() : study::Expectations::load(path);
  for (const std::string& option : arguments.all("tolerance")) {
    const std::size_t equals = option.find('=');
    const std::string figure = equals == std::string::npos ? "default" : option.substr(0, equals);
    const std::string share = option.substr(equals + 1);
    expected.tolerances[figure] = Value<Share>::read(Node::scalar(share, {"--tolerance"}));
    expected.file["tolerances"][figure] = share;
  }
  const results::Json written = expected.file.value("tolerances", results::Json::object());
  for (const auto& [figure, value] : written.items()) {
    const std::string text = results::label_of(value);
    if (const double share = expected.tolerances.at(figure).value; share >= 1 && text.find('%') == std::string::npos)
      warn(fmt::format("a tolerance of {0} is {1:g}%, and lets almost any figure pass; write {0}% for percent",
                       printable(text), 100 * share));
  }
  return expected;
}

/// A misspelt name would leave its figure at the default.
void check_tolerance_names(const study::Expectations& expected, const results::Json& summary, const std::string& path) {
  if (summary.at("runs").empty()) return;
  std::set<std::string> names = {"default"};
  const results::Figures figures = results::figures_of(summary.at("runs").front());
  for (const results::Figures::Figure& figure : figures.all()) {
    for (std::size_t end = 0; end != std::string::npos;)
      names.insert(figure.path.substr(0, end = figure.path.find('.', end + 1)));
  }
  for (const auto& [name, tolerance] : expected.tolerances) {
    if (!names.contains(name))
      throw InputError(
          {path}, "among the tolerances: " + unknown_name("figure", name, std::vector(names.begin(), names.end())));
  }
}

results::Json summary_of(study::Study& study, const Arguments& arguments) {
  if (!arguments.has("output")) return conduct_study(study, TemporaryFolder().path, study::Earlier::refuse, arguments);
  const std::string folder = arguments.node("output").text;
  results::Json summary = conduct_study(
      study, folder, arguments.has("force") ? study::Earlier::replace : study::Earlier::refuse, arguments);
  report::write_report(folder);
  return summary;
}

std::string lines_of(const study::Finding& finding) {
  std::string lines = finding.problem.empty() ? "" : "  " + printable(finding.problem) + "\n";
  for (const study::Drift& drift : finding.drifts) {
    const std::string change =
        !drift.got || drift.expected == 0
            ? ""
            : fmt::format("{:+.3g}%, ", 100 * (*drift.got - drift.expected) / std::abs(drift.expected));
    lines += fmt::format("  {}: expected {:.9g}, got {} ({}tolerance {:.3g}%)\n", printable(drift.figure),
                         drift.expected, drift.got ? fmt::format("{:.9g}", *drift.got) : "no such figure", change,
                         100 * drift.tolerance.value);
  }
  return lines;
}

std::string junit_text(const std::string& suite, const std::vector<study::Finding>& findings, std::size_t failures) {
  std::string xml = fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n<testsuite name=\"{}\" tests=\"{}\" failures=\"{}\" "
      "errors=\"0\">\n",
      report::xml_text(suite), findings.size(), failures);
  for (const study::Finding& finding : findings) {
    xml +=
        fmt::format(R"(<testcase classname="{}" name="{}">)", report::xml_text(suite), report::xml_text(finding.run));
    if (!finding.passed()) {
      xml += fmt::format(R"(<failure message="{}">{}</failure>)",
                         report::xml_text(finding.problem.empty() ? "figures have drifted" : finding.problem),
                         report::xml_text(lines_of(finding)));
    }
    xml += "</testcase>\n";
  }
  return xml + "</testsuite>\n</testsuites>\n";
}

results::Json findings_json(const std::vector<study::Finding>& findings) {
  results::Json runs = results::Json::array();
  for (const study::Finding& finding : findings) {
    results::Json drifts = results::Json::array();
    for (const study::Drift& drift : finding.drifts) {
      drifts.push_back({{"figure", drift.figure},
                        {"expected", drift.expected},
                        {"got", drift.got ? results::Json(*drift.got) : results::Json()},
                        {"tolerance", drift.tolerance.value}});
    }
    runs.push_back(
        {{"name", finding.run}, {"passed", finding.passed()}, {"problem", finding.problem}, {"drifts", drifts}});
  }
  return {{"version", 1}, {"runs", runs}};
}

int record(const study::Expectations& expected, const results::Json& summary, const Arguments& arguments) {
  const std::string path = arguments.node("against").text;
  if (!summary.at("failed").empty()) throw RunError("runs failed, so " + printable(path) + " is left as it was");
  results::Json file = study::updated(expected, summary);
  file["release"] = version();
  file["set"] = arguments.all("set");
  if (!folder_of(path).empty()) std::filesystem::create_directories(folder_of(path));
  write_atomically(path, results::json_text(file));
  fmt::print("Recorded {} runs in {}\n", summary.at("runs").size(), printable(path));
  return 0;
}

int run_check(const Arguments& arguments) {
  const study::Expectations expected = expectations_of(arguments);
  study::Study study = load_study(arguments);
  const results::Json summary = summary_of(study, arguments);
  check_tolerance_names(expected, summary, arguments.node("against").text);
  if (arguments.has("update")) return record(expected, summary, arguments);
  const std::vector<study::Finding> findings = study::compare_with(expected, summary);
  const auto failures = static_cast<std::size_t>(std::ranges::count(findings, false, &study::Finding::passed));
  if (arguments.has("junit"))
    write_atomically(arguments.node("junit").text, junit_text(study.sweep.title(), findings, failures));
  std::string text;
  std::size_t figures = 0;
  for (const study::Finding& finding : findings) {
    if (!finding.passed()) text += "FAIL " + printable(finding.run) + "\n" + lines_of(finding);
    figures += finding.figures;
  }
  text += failures > 0 ? fmt::format("{} of {} runs differ. If that is meant, --update records the new figures.\n",
                                     failures, findings.size())
                       : fmt::format("{} figures of {} runs are as expected.\n", figures, findings.size());
  fmt::print("{}", arguments.has("json") ? results::json_text(findings_json(findings)) : text);
  if (const results::Json settings = expected.file.value("set", results::Json::array());
      failures > 0 && !settings.empty() && settings != results::Json(arguments.all("set"))) {
    warn("the figures were recorded with --set " + printable(results::label_of(settings)));
  }
  // The first release did not record itself.
  if (const std::string release = results::label_of(expected.file.value("release", results::Json("1.0.0")));
      failures > 0 && release != version()) {
    warn(
        fmt::format("the figures were recorded with release {}, and this is {}; the manual's page "
                    "reference/upgrading.md says which figures have moved",
                    printable(release), version()));
  }
  return failures > 0 ? 1 : 0;
}

}  // namespace

Command check_command() {
  return {"check", "SCENARIO", "Fail when a scenario's energy figures drift from those of a file",
          execution_options({{"against", "FILE", "The expected figures, or an earlier summary.json"},
                             {"update", "", "Record the figures in that file"},
                             {"tolerance", "[FIGURE=]SHARE",
                              "Allowed drift, such as 1% or energy_j.cpu_io=5%. Default: the file's, or 0.1%"},
                             {"junit", "FILE", "Write JUnit XML too"},
                             {"output,o", "DIR", "Keep the results in this folder"},
                             {"force", "", "Replace an earlier study there"},
                             {"json", "", "Print JSON"}}),
          run_check};
}

}  // namespace iowatt::cli
