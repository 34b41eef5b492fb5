#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/limits.h"
#include "core/strings.h"
#include "core/text/fields.h"
#include "workloads/monitor/sysstat_figures.h"

namespace iowatt::monitor {
namespace {

/// hostname;interval;timestamp;DEV or CPU;figures...
enum SadfField : std::size_t { sadf_host, sadf_interval, sadf_time, sadf_subject };

/// Puts the samples in order. Where two overlap, as when exports were joined, the earlier one holds.
void settle_overlaps(std::vector<DiskSample>& samples) {
  std::ranges::stable_sort(samples, {}, &DiskSample::end);
  Duration covered = Duration() - never;
  for (DiskSample& sample : samples) sample.start = std::max(sample.start, std::exchange(covered, sample.end));
  std::erase_if(samples, [](const DiskSample& sample) { return sample.start >= sample.end; });
}

class SadfReader {
public:
  SadfReader(const std::string& file, const Dating& dating) : dating_(dating), capture_{file, never, {}, true} {}

  void take(std::string_view line) {
    // A spreadsheet may have saved it with another separator.
    if (const std::size_t at = line.find_first_of(";,\t"); header_.empty() && at < line.size()) separator_ = line[at];
    split_fields(line, separator_, fields_);
    if (fields_.size() > sadf_subject && column_key(fields_[sadf_host]) == "hostname") return take_header();
    if (header_.empty() || is_blank_or_comment(line)) return;
    if (fields_.size() > sadf_interval && fields_[sadf_interval] == "-1") return;  // A restart, or a comment.
    const bool of_cpu = equal_ignoring_case(header_[sadf_subject], "CPU");
    if (!of_cpu && !equal_ignoring_case(header_[sadf_subject], "DEV")) return;
    while (fields_.size() > header_.size() && fields_.back().empty()) fields_.pop_back();
    if (fields_.size() != header_.size())
      throw InputError(fmt::format("this row has {} fields and its header has {}", fields_.size(), header_.size()));
    if (!of_cpu || fields_[sadf_subject] == "-1" || equal_ignoring_case(fields_[sadf_subject], "all")) take_row(of_cpu);
  }

  Capture capture() && {
    if (capture_.start == never)
      throw InputError({capture_.file}, "it has no rows of disks or of the CPU: export with sadf -d FILE -- -dpu");
    if (discards_) warn(fmt::format("{}: discards are left out", printable(capture_.file)));
    for (auto& [name, host] : hosts_) add_host(hosts_.size() > 1 ? name : "", host);
    return std::move(capture_);
  }

private:
  struct Machine {
    std::map<std::string, std::vector<DiskSample>> disks;
    std::map<Duration, std::pair<Duration, double>> loads;  ///< By their start: the end, and the load.
  };

  void take_header() {
    if (std::ranges::any_of(fields_, [](const std::string& name) { return name.ends_with("[...]"); }))
      throw InputError("this has all devices on one line: export without sadf's -h");
    while (fields_.size() > sadf_subject + 1 && fields_.back().empty()) fields_.pop_back();
    header_ = fields_;
    columns_.clear();
    for (const std::string& name : header_) columns_.push_back(SysstatFigures::column(name));
  }

  /// `previous` is the end of the last row of the same subject.
  Duration end_of_row(std::optional<Duration> previous) {
    const std::string& text = fields_[sadf_time];
    if (const auto unix_time = parse_decimal(text); unix_time > 1e8 && unix_time < 4e9) return from_seconds(*unix_time);
    if (!zone_) zone_ = dating_.zone_for(capture_.file, "", text);
    if (const auto date = zone_->read(text, previous); date > Duration()) return *date;
    throw InputError(fmt::format("{} is not a time, such as 2024-01-31 12:00:00 UTC", quoted(text)));
  }

  void take_row(bool of_cpu) {
    const std::optional<double> seconds = parse_decimal(fields_[sadf_interval]);
    if (!(seconds >= 0 && seconds < 1e8)) throw InputError(quoted(fields_[sadf_interval]) + " is not an interval");
    SysstatFigures figures;
    for (std::size_t i = sadf_subject + 1; i < fields_.size(); ++i) {
      if (columns_[i]) figures.set(*columns_[i], fields_[i]);
    }
    const std::optional<double> load = figures.cpu_load();
    if (*seconds == 0 || (of_cpu && !load)) return;  // Other blocks are by CPU too.

    const auto [last, is_new] = last_ends_.try_emplace(fields_[sadf_host] + ";" + fields_[sadf_subject]);
    const Duration end = last->second = end_of_row(is_new ? std::nullopt : std::optional(last->second));
    const Duration start = end - from_seconds(*seconds);
    if (++rows_ > limits::monitored_values || last_ends_.size() > limits::monitored_names) {
      throw InputError(fmt::format("the capture is over the limit of {} rows or {} devices", limits::monitored_values,
                                   limits::monitored_names));
    }
    capture_.start = std::min(capture_.start, start);
    capture_.end = std::max(capture_.end, end);
    Machine& host = hosts_[fields_[sadf_host]];
    if (of_cpu) {
      host.loads[start] = {end, *load};
      return;
    }
    const DiskSample rates = figures.disk();
    discards_ |= figures.has_discards();
    host.disks[fields_[sadf_subject]].push_back({start, end, rates.requests, rates.bytes});
  }

  void add_host(const std::string& id, Machine& host) {
    std::vector<std::string> names;
    for (const auto& [name, samples] : host.disks) names.push_back(name);
    const std::vector<bool> repeats = repeating_devices(names);
    for (std::size_t i = 0; i < names.size(); ++i) {
      capture_.disks.push_back(
          {id.empty() ? names[i] : id + "/" + names[i], repeats[i], std::move(host.disks[names[i]])});
      settle_overlaps(capture_.disks.back().samples);
    }
    if (host.loads.empty()) return;
    Samples& load =
        capture_.loads.emplace_back(Samples{.file = capture_.file, .id = id, .dated = true, .unit = CpuUnit::share});
    for (const auto& [start, rest] : host.loads) {
      load.times.push_back(start);
      load.values.push_back(rest.second);
      load.end = rest.first;
    }
  }

  const Dating& dating_;
  Capture capture_;
  std::optional<TimeZone> zone_;
  std::vector<std::string> fields_;
  std::vector<std::string> header_;
  std::vector<std::optional<SysstatFigures::Column>> columns_;
  std::map<std::string, Machine> hosts_;
  std::map<std::string, Duration> last_ends_;
  std::size_t rows_ = 0;
  char separator_ = ';';
  bool discards_ = false;
};

}  // namespace

Capture read_sadf(LineReader& lines, const CaptureOptions& options) {
  SadfReader reader(lines.name(), options.dating);
  for (std::string_view line; lines.next(line);) located(lines.where(), [&] { reader.take(line); });
  return std::move(reader).capture();
}

}  // namespace iowatt::monitor
