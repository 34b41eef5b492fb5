#include "tools/cli/comparison.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "core/strings.h"
#include "core/text/text_table.h"
#include "sim/results/figures/warnings.h"
#include "sim/study/verdict/verdict.h"
#include "tools/report/cost_table.h"

namespace iowatt::cli {
namespace {

results::Figures part_of(const results::Json& group, const char* pointer) {
  return results::figures_of(group.value(results::Json::json_pointer(pointer), results::Json::object()));
}

std::string count_text(double count) {
  return count == std::round(count) ? fmt::format("{:.0f}", count) : fmt::format("{:.1f}", count);
}

std::string energy_text(const results::Json& group) {
  const std::optional<double> interval = part_of(group, "/ci95").find("energy_j.total");
  const double mean = part_of(group, "/mean")["energy_j.total"];
  return study::watt_hours(Joules(mean)) + (interval ? fmt::format(" +-{:.1f}%", 100 * ratio(*interval, mean)) : "");
}

std::string difference_text(const results::Json& group) {
  const std::optional<double> change = part_of(group, "/difference/mean").find("energy_j.total");
  if (!change) return "-";
  const double baseline = part_of(group, "/mean")["energy_j.total"] - *change;
  const std::optional<double> interval = part_of(group, "/difference/ci95").find("energy_j.total");
  return fmt::format("{:+.1f}%", 100 * ratio(*change, baseline)) +
         (interval ? fmt::format(" +-{:.1f}", 100 * ratio(*interval, baseline)) : "");
}

std::string verdict_lines(const std::vector<study::Verdict>& verdicts) {
  constexpr std::size_t most_settings = 12;
  std::string lines;
  for (const study::Verdict& verdict : std::span(verdicts).first(std::min(verdicts.size(), most_settings))) {
    if (verdict.ranking.groups.size() < 2) continue;
    lines += printable((verdict.setting.empty() ? "" : "With " + verdict.setting + ": ") + verdict.headline) + "\n";
    for (const std::string& line : verdict.cheaper) lines += "  " + printable(line) + "\n";
  }
  if (lines.empty()) return "";
  return "\n" + lines + (verdicts.size() > most_settings ? "The report has the other settings.\n" : "");
}

std::string cost_lines(std::span<const std::pair<std::string, results::Figures>> groups) {
  const std::vector<std::vector<std::string>> rows = report::cost_table(groups);
  if (rows.empty()) return "";
  TextTable table(rows.front());
  for (const std::vector<std::string>& row : std::span(rows).subspan(1)) table.add(row);
  return "\n" + table.text() + report::cost_caption + "\n";
}

}  // namespace

std::string comparison_table(const results::Json& summary) {
  TextTable table({"runs", "energy", "vs baseline", "work", "of it I/O", "p99", "violating", "hosts", "drives", "moves",
                   "rejected"});
  std::vector<std::pair<std::string, results::Figures>> means;
  for (const results::Json& group : summary.at("groups")) {
    const results::Figures mean = part_of(group, "/mean");
    const std::string name = group.at("name").get<std::string>().empty() ? summary.at("name") : group.at("name");
    means.emplace_back(name, mean);
    const double io = mean["energy_j.cpu_io"] + mean["energy_j.storage_idle"] + mean["energy_j.storage_active"];
    table.add({group.at("n") > 1 ? fmt::format("{} (x{})", name, group.at("n").get<int>()) : name, energy_text(group),
               difference_text(group), fmt::format("{:.1f}%", 100 * study::work_done(mean)),
               fmt::format("{:.1f}%", 100 * ratio(io, mean["energy_j.total"])),
               mean["io.completed"] > 0 ? rounded(from_seconds(mean["io.latency_us.p99"] / 1e6)) : "-",
               count_text(mean["slo.violating_volumes"]) + "/" + count_text(mean["slo.volumes"]),
               count_text(mean["placement.hosts_used"]), count_text(mean["placement.devices_used"]),
               count_text(mean["placement.migrations"]), count_text(mean["placement.rejected"])});
  }
  return table.text() + cost_lines(means) + verdict_lines(study::verdicts_of(summary.at("runs"), summary.at("groups")));
}

namespace {

/// Runs mostly have the same warnings, so each is given once, with the first run that has it. So that a large study
/// does not flood the terminal, the rest are only counted.
void warn_of_caveats(const results::Json& runs) {
  constexpr std::size_t most = 8;
  std::set<std::string> given;
  for (const results::Json& run : runs) {
    for (const std::string& warning : results::warnings_of(run)) {
      if (given.insert(warning).second && given.size() <= most)
        warn(fmt::format("in {}, {}", quoted(run.at("name").get<std::string>()), warning));
    }
  }
  if (given.size() > most) warn(fmt::format("summary.json has {} more such 'warnings'", given.size() - most));
}

}  // namespace

void warn_of_trouble(const results::Json& summary) {
  warn_of_caveats(summary.at("runs"));
  constexpr std::array troubles = {
      std::pair{"io.saturated_devices", "a drive was saturated"},
      std::pair{"io.failed", "requests failed"},
      std::pair{"placement.rejected", "guests were rejected, and cost no energy"},
      std::pair{"placement.stranded", "guests were stranded by a failure"},
      std::pair{"placement.never_started", "guests never started"},
      std::pair{"jobs.failed", "jobs failed"},
      std::pair{"jobs.unfinished", "jobs did not finish"},
      std::pair{"failures.lost_bytes", "data was lost"},
      std::pair{"placement.refused", "the policy asked for what did not fit"},
      std::pair{"rows_left_out.events", "events.csv was full, and has only the first events and later troubles"},
      std::pair{"rows_left_out.violations",
                "violations.csv was full, and has only the first stretches and the longest"}};
  std::vector<results::Figures> runs;
  for (const results::Json& run : summary.at("runs")) runs.push_back(results::figures_of(run));
  for (const auto& [path, trouble] : troubles) {
    const auto has_it = [key = path](const results::Figures& run) { return run[key] > 0; };
    const auto count = std::ranges::count_if(runs, has_it);
    if (count == 0) continue;
    const results::Json& first =
        summary.at("runs").at(static_cast<std::size_t>(std::ranges::find_if(runs, has_it) - runs.begin()));
    warn(fmt::format("in {}{}, {} ({})", quoted(first.at("name").get<std::string>()),
                     count > 1 ? fmt::format(" and {} more", count - 1) : "", trouble, path));
  }
}

}  // namespace iowatt::cli
