#include "tools/report/report.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "core/config/embedded.h"
#include "core/files/files.h"
#include "core/version.h"
#include "sim/results/tables/run_tables.h"
#include "sim/study/executors/one_run.h"
#include "sim/study/folder/manifest.h"
#include "sim/study/folder/study_folder.h"
#include "sim/study/verdict/statistics.h"
#include "sim/study/verdict/verdict.h"
#include "tools/report/cost_table.h"
#include "tools/report/data_text.h"
#include "tools/report/markup.h"
#include "tools/report/numeric_sweeps.h"
#include "tools/report/placement_map.h"
#include "tools/report/stories.h"

namespace iowatt {
std::span<const EmbeddedFile> embedded_report_files();
}

namespace iowatt::report {

namespace {

// What keeps the page small, however large the study.
constexpr std::size_t most_settings = 200;
constexpr std::size_t most_groups = 1'000;
constexpr std::size_t most_detailed_groups = 24;  // Of a setting.
constexpr std::size_t most_detail_bytes = 3'000'000;
constexpr std::size_t most_failures = 50;

std::string_view report_part(std::string_view name) {
  return std::ranges::find(embedded_report_files(), name, &EmbeddedFile::name)->text;
}

/// Finds the files of a group's first run.
class Details {
public:
  Details(std::string folder, const results::Json& runs, std::size_t groups)
      : folder_(std::move(folder)), each_bytes_(std::max<std::size_t>(30'000, most_detail_bytes / (groups + 1))) {
    if (!std::filesystem::exists(folder_ + "/" + study::manifest_file)) return;
    const study::Manifest manifest = study::read_manifest(folder_ + "/" + study::manifest_file);
    std::map<std::string, std::string> fingerprints;
    for (std::size_t i = 0; i < manifest.names.size(); ++i) fingerprints[manifest.names[i]] = manifest.fingerprints[i];
    for (const results::Json& run : runs) {
      results::Json parameters = run.at("parameters");
      parameters.erase("seed");
      first_runs_.try_emplace(results::label_of(parameters), fingerprints[run.at("name")]);
    }
  }

  /// As JSON text, which is null when they are gone, or the page is full.
  std::string of(const results::Json& group) {
    const std::string folder = folder_ + "/runs/" + first_runs_[group.at("name")];
    if (bytes_ > most_detail_bytes || !std::filesystem::exists(folder + "/" + study::result_file)) return "null";
    results::Json result = results::load_json(folder + "/" + study::result_file);
    results::Json detail = std::move(result["detail"]);
    const bool has_records =
        detail.contains("violations") && std::filesystem::exists(folder + "/" + results::events_file);
    std::string text = has_records ? with_records(folder, result.at("run"), std::move(detail)) : data_text(detail);
    bytes_ += text.size();
    return bytes_ > most_detail_bytes ? "null" : std::move(text);
  }

private:
  std::string with_records(const std::string& folder, const results::Json& run, results::Json detail) const {
    results::RunRecords records = results::read_run_records(folder, run.at("name"));
    records.violations_left_out = run.at("rows_left_out").at("violations") > 0;
    detail["violations"]["left_out"] = run.at("rows_left_out").at("violations");
    std::string text = data_text(detail);
    add_member(text, "run", data_text(run.at("name")));
    add_member(text, "stories", stories_data(records, detail, each_bytes_ / 4));
    add_member(text, "map", placement_map(folder, records, each_bytes_ * 2 / 3));
    return text;
  }

  std::string folder_;
  std::size_t each_bytes_;
  std::map<std::string, std::string> first_runs_;
  std::size_t bytes_ = 0;
};

results::Json group_data(const results::Json& group) {
  const auto at = [&](const char* pointer) {
    return group.value(results::Json::json_pointer(pointer), results::Json());
  };
  return {{"name", study::short_name(group).substr(0, 300)},
          {"n", at("/n")},
          {"is_baseline", group.at("name") == group.at("baseline")},
          {"energy", at("/mean/energy_j")},
          {"energy_ci", at("/ci95/energy_j/total")},
          {"change", at("/difference/mean/energy_j/total")},
          {"change_ci", at("/difference/ci95/energy_j/total")},
          {"floor", at("/mean/floor_j")},
          {"p99_us", at("/mean/io/latency_us/p99")},
          {"volumes", at("/mean/slo/volumes")},
          {"violating", at("/mean/slo/violating_volumes")},
          {"violation_time", at("/mean/slo/violation_time_share")},
          {"slatah", at("/mean/slo/slatah")},
          {"hosts_on", at("/mean/placement/mean_hosts_on")},
          {"devices", at("/mean/placement/devices_used")},
          {"migrations", at("/mean/placement/migrations")},
          {"work_done", at("/mean/work_done_share")},
          {"rejected", at("/mean/placement/rejected")},
          {"saturated", at("/mean/io/saturated_devices")},
          {"write_amplification", at("/mean/io/write_amplification")}};
}

std::vector<std::string> notes_of(const study::Verdict& verdict) {
  std::vector<std::string> notes = verdict.cheaper;
  notes.insert(notes.end(), verdict.notes.begin(), verdict.notes.end());
  return notes;
}

std::string settings_data(const std::vector<study::Verdict>& verdicts, const results::Json& groups, Details& details) {
  std::string settings = "[]";
  std::size_t shown = 0;
  for (const study::Verdict& verdict : std::span(verdicts).first(std::min(verdicts.size(), most_settings))) {
    if (shown >= most_groups) break;
    std::string members = "[]";
    std::vector<std::pair<std::string, results::Figures>> means;
    for (const std::size_t index :
         std::span(verdict.ranking.groups).first(std::min(verdict.ranking.groups.size(), most_groups - shown))) {
      results::Json member = group_data(groups.at(index));
      means.emplace_back(member.at("name"), results::figures_of(groups.at(index).at("mean")));
      member["best"] = std::ranges::count(verdict.ranking.best, index) > 0;
      std::string text = data_text(member);
      if (means.size() <= most_detailed_groups || member.at("is_baseline"))
        add_member(text, "detail", details.of(groups.at(index)));
      add_item(members, text);
    }
    shown += means.size();
    std::string setting = data_text({{"name", verdict.setting},
                                     {"headline", verdict.headline},
                                     {"notes", notes_of(verdict)},
                                     {"count", verdict.ranking.groups.size()},
                                     {"costs", cost_table(means)}});
    add_member(setting, "groups", members);
    add_item(settings, setting);
  }
  return settings;
}

/// Over several settings: who won most of them.
std::string overall_answer(const std::vector<study::Verdict>& verdicts) {
  if (verdicts.size() < 2) return "";
  std::map<std::string, std::size_t> wins;
  for (const study::Verdict& verdict : verdicts) {
    for (const std::string& winner : verdict.winners) wins[winner] += verdict.ranking.groups.size() > 1 ? 1 : 0;
  }
  const auto& [winner, count] = *std::ranges::max_element(wins, {}, [](const auto& entry) { return entry.second; });
  if (count == 0) return "";
  return fmt::format("{} was the best, alone or in a tie, in {} of {} settings.", winner, count, verdicts.size());
}

std::string page_of(const std::string& folder, const results::Json& summary) {
  const results::Json groups =
      summary.contains("groups") ? summary.at("groups") : study::group_runs(summary.at("runs"), "");
  const std::vector<study::Verdict> verdicts = study::verdicts_of(summary.at("runs"), groups);
  Details details(folder, summary.at("runs"), std::min(groups.size(), verdicts.size() * most_detailed_groups));
  results::Json failed = summary.value("failed", results::Json::array());
  const std::size_t failures = failed.size();
  if (failures > most_failures) failed.erase(failed.begin() + most_failures, failed.end());
  std::string data = data_text({{"setting_count", verdicts.size()},
                                {"sweeps", numeric_sweeps(groups)},
                                {"cost_caption", cost_caption},
                                {"failed", failed},
                                {"failure_count", failures}});
  add_member(data, "settings", settings_data(verdicts, groups, details));
  std::string notes;
  for (const std::string& note : verdicts.empty() ? std::vector<std::string>() : notes_of(verdicts.front()))
    notes += "<li>" + xml_text(note) + "</li>";
  return fmt::format(fmt::runtime(report_part("page.html")),
                     fmt::arg("title", xml_text(summary.value("name", "Study"))),
                     fmt::arg("description", xml_text(summary.value("description", "").substr(0, 5'000))),
                     fmt::arg("overall", xml_text(overall_answer(verdicts))),
                     fmt::arg("headline", xml_text(verdicts.empty() ? "No run finished." : verdicts.front().headline)),
                     fmt::arg("notes", notes), fmt::arg("runs", summary.at("runs").size()),
                     fmt::arg("version", version()), fmt::arg("style", report_part("page.css")), fmt::arg("data", data),
                     fmt::arg("vega", report_part("vega.js")), fmt::arg("charts", report_part("charts.js")),
                     fmt::arg("why", report_part("why.js")), fmt::arg("page", report_part("page.js")));
}

}  // namespace

void write_report(const std::string& folder) {
  const std::string path = folder + "/" + study::summary_file;
  const results::Json summary = results::load_json(path);
  results::check_version(summary, path, 1);
  try {
    write_atomically(folder + "/" + study::report_file, page_of(folder, summary));
  } catch (const results::Json::exception& error) {
    throw InputError({path}, std::string("this is not the summary of a study: ") + error.what());
  }
}

}  // namespace iowatt::report
