#include "workloads/monitor/iostat_reports.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/limits.h"
#include "core/strings.h"

namespace iowatt::monitor {

void IostatReports::close() {
  const Open ended = std::exchange(open, {});
  Report& report = reports_.emplace_back(Report{std::exchange(restarted_, false), ended.cpu.cpu_load()});
  if (ended.time) times_.push_back(*ended.time);
  if (!times_.empty() && times_.size() != reports_.size())
    throw InputError("some reports have a time and others have none");
  for (const auto& [name, figures] : ended.disks) {
    const auto [known, is_new] = index_of_.try_emplace(name, names_.size());
    if (is_new) names_.push_back(name);
    discards_ |= figures.has_discards() && !report.first;
    const DiskSample sample = figures.disk();
    if (sample.requests[0] + sample.requests[1] > 0) report.disks.emplace_back(known->second, sample);
  }
  if ((values_ += 1 + report.disks.size()) > limits::monitored_values || names_.size() > limits::monitored_names) {
    throw InputError(fmt::format("the capture is over the limit of {} rows or {} devices", limits::monitored_values,
                                 limits::monitored_names));
  }
}

std::vector<std::pair<Duration, Duration>> IostatReports::spans(const std::string& file,
                                                                const CaptureOptions& options) const {
  std::vector<Duration> ends;
  if (!times_.empty()) ends = dates_of_reports(file, times_, options.dating);
  std::vector<Duration> gaps;
  for (std::size_t i = 1; i < ends.size(); ++i) {
    if (!reports_[i].first && ends[i] > ends[i - 1]) gaps.push_back(ends[i] - ends[i - 1]);
  }
  if (gaps.empty() && !options.interval) {
    throw InputError({file},
                     "the reports do not tell how far apart they are: give 'interval' (--interval), or record "
                     "with iostat -t");
  }
  std::ranges::sort(gaps);
  const Duration usual = gaps.empty() ? *options.interval : gaps[(gaps.size() - 1) / 2];
  if (to_seconds(usual) * static_cast<double>(reports_.size()) > 1e9)
    throw InputError({file}, "the reports span over the limit of 30 years");

  std::vector<std::pair<Duration, Duration>> spans;
  for (std::size_t i = 0; i < reports_.size(); ++i) {
    const Duration last = i > 0 ? spans.back().second : Duration() - never;
    // Captures without times follow one another, and a report that is left out takes no time between them.
    const bool left_out = reports_[i].first && !options.keep_first_report;
    const Duration end = !ends.empty() ? ends[i] : std::max(last, Duration()) + (left_out ? Duration() : usual);
    const bool after_gap = i == 0 || end - last > usual * 2 + 1_s;
    if (after_gap && i > 0) {
      warn(fmt::format("{}: no report covers the {} before {}, so its disks count as idle then", printable(file),
                       rounded(end - last - usual), date_text(end).substr(11, 8)));
    }
    spans.emplace_back(left_out ? end : after_gap ? end - usual : last, end);
  }
  return spans;
}

Capture IostatReports::capture(const std::string& file, const CaptureOptions& options) && {
  if (reports_.empty()) throw InputError({file}, "it holds no report of iostat");
  if (!options.keep_first_report) {
    if (std::ranges::all_of(reports_, &Report::first)) {
      throw InputError({file},
                       "its only report holds the means since the machine booted: give iostat an interval, as "
                       "in iostat -xt 10");
    }
    warn(
        fmt::format("{}: the first report is left out, as it holds the means since boot; after iostat -y, give "
                    "'keep_first_report: true'",
                    printable(file)));
  }
  if (discards_) warn(fmt::format("{}: discards are left out", printable(file)));

  const bool dated = !times_.empty() && (times_[0].date || times_[0].day);
  Capture capture{.file = file, .start = never, .dated = dated, .cpus = cpus};
  const std::vector<bool> repeats = repeating_devices(names_);
  for (std::size_t i = 0; i < names_.size(); ++i) capture.disks.push_back({names_[i], repeats[i]});
  Samples load{.file = file, .dated = dated, .unit = CpuUnit::share};
  const std::vector<std::pair<Duration, Duration>> covered = spans(file, options);
  for (std::size_t i = 0; i < reports_.size(); ++i) {
    const auto [start, end] = covered[i];
    if (start == end) continue;
    capture.start = std::min(capture.start, start);
    capture.end = load.end = end;
    for (const auto& [disk, sample] : reports_[i].disks)
      capture.disks[disk].samples.push_back({start, end, sample.requests, sample.bytes});
    if (!reports_[i].load) continue;
    load.times.push_back(start);
    load.values.push_back(*reports_[i].load);
  }
  if (capture.start == never) throw InputError({file}, "its reports cover no time");
  if (!load.times.empty()) capture.loads.push_back(std::move(load));
  return capture;
}

}  // namespace iowatt::monitor
