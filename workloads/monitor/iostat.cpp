#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "core/strings.h"
#include "core/text/fields.h"
#include "workloads/monitor/iostat_reports.h"
#include "workloads/monitor/json_walk.h"

namespace iowatt::monitor {
namespace {

/// Goes by the headers, and not by blank lines, which are easily lost.
class IostatText {
public:
  explicit IostatText(IostatReports& reports) : reports_(reports) {}

  void read(LineReader& lines) {
    for (std::string_view line; lines.next(line);) {
      if (is_blank_or_comment(line)) continue;
      split_fields(line, ' ', words_);
      const Location where = lines.where();
      if (located(where, [&] { return take(line, where.line); })) continue;
      const std::string cause =
          fmt::format("{} is neither a header, a time, nor a row of {} figures", quoted(trim(line)), columns_.size());
      if (!lines.buffered().empty()) throw InputError(where, cause);
      warn(to_text(where) + ": the capture is cut short, so its last report is left out");
      return;
    }
    located(lines.where(), [&] { close_report(); });
  }

private:
  enum class Expected { anything, cpu_row, device_rows };

  /// False for a line that has no place in iostat's output.
  bool take(std::string_view line, std::uint64_t number) {
    const std::string first = to_lower(words_.front());
    if (first == "linux") return take_banner(line);
    if (first == "avg-cpu:") return take_header(Expected::cpu_row, std::span(words_).subspan(1));
    name_last_ |= words_.size() > 1 && equal_ignoring_case(words_.back(), "device");
    if (first == "device" || first == "device:")
      return take_header(Expected::device_rows, std::span(words_).subspan(1));
    if (words_.size() > 1 && equal_ignoring_case(words_.back(), "device"))
      return take_header(Expected::device_rows, std::span(words_).first(words_.size() - 1));
    if (expected_ == Expected::cpu_row) {
      expected_ = Expected::anything;
      return take_figures(reports_.open.cpu, words_);
    }
    if (const auto time = words_.size() < 5 ? parse_report_time(line) : std::nullopt) {
      close_report();
      reports_.open.time = time;
      reports_.open.time->line = number;
      return true;
    }
    return expected_ == Expected::device_rows ? take_device() : !begun_;
  }

  bool take_banner(std::string_view line) {
    close_report();
    reports_.restart();
    if (const std::size_t open = line.rfind('(');
        open != std::string_view::npos && line.find("CPU", open) < line.size())
      reports_.cpus = parse_decimal(line.substr(open + 1, line.find(' ', open) - open - 1)).value_or(0);
    return true;
  }

  /// A report has each header once, and that of the CPU first. `iostat -h` has several for the devices.
  bool take_header(Expected rows, std::span<const std::string> names) {
    const std::string header = join(names, " ");
    if (headers_.contains(header) || (rows == Expected::cpu_row && !headers_.empty())) close_report();
    headers_.insert(header);
    columns_.clear();
    for (const std::string& name : names) columns_.push_back(SysstatFigures::column(name));
    expected_ = rows;
    return begun_ = true;
  }

  bool take_device() {
    // Old versions put a long name on a line of its own.
    if (words_.size() == 1 && long_name_.empty()) {
      long_name_ = words_.front();
      return true;
    }
    std::span<const std::string> figures = words_;
    std::string name = std::exchange(long_name_, "");
    if (name.empty()) {
      name = name_last_ ? figures.back() : figures.front();
      figures = figures.subspan(name_last_ ? 0 : 1, figures.size() - 1);
    }
    if (!devices_.insert(fmt::format("{} {}", headers_.size(), name)).second)
      throw InputError(fmt::format("{} is in this report twice: a header is missing above it", quoted(name)));
    return take_figures(reports_.open.disks[name], figures);
  }

  bool take_figures(SysstatFigures& figures, std::span<const std::string> words) const {
    if (words.size() != columns_.size()) return false;
    for (std::size_t i = 0; i < words.size(); ++i) {
      if (columns_[i]) figures.set(*columns_[i], words[i]);
    }
    return true;
  }

  void close_report() {
    if (!headers_.empty()) reports_.close();
    headers_.clear();
    devices_.clear();
    long_name_.clear();
    expected_ = Expected::anything;
  }

  IostatReports& reports_;
  std::vector<std::string> words_;
  std::vector<std::optional<SysstatFigures::Column>> columns_;
  std::set<std::string> headers_;  ///< Of the open report.
  std::set<std::string> devices_;  ///< Likewise, after the number of their header.
  std::string long_name_;
  Expected expected_ = Expected::anything;
  bool name_last_ = false;
  bool begun_ = false;
};

/// sysstat.hosts[].statistics[] are the reports.
class IostatJson : public JsonVisitor {
public:
  explicit IostatJson(IostatReports& reports) : reports_(reports) {}

  void value(JsonPath path, std::string_view text) override {
    const std::string& key = path.back();
    if (key == "number-of-cpus") reports_.cpus = parse_decimal(text).value_or(0);
    if (path.size() <= report_depth || path[3] != "statistics") return;
    const std::string& part = path[report_depth];
    if (part == "timestamp" && path.size() > report_depth + 1)
      throw InputError("this is sadf's JSON: export with sadf -d");
    if (part == "timestamp" && !(reports_.open.time = parse_report_time(text)))
      throw InputError(quoted(text) + " is not a time");
    if (part == "disk" && key == "disk_device") name_ = text;
    if (const auto column = SysstatFigures::column(part == "avg-cpu" ? "%" + key : key))
      (part == "avg-cpu" ? reports_.open.cpu : disk_).set(*column, text);
  }

  void close(JsonPath path) override {
    if (path.empty()) reports_.restart();
    if (path.size() < report_depth || path[3] != "statistics") return;
    if (path.size() == report_depth) reports_.close();
    if (path.size() == report_depth + 2 && path[report_depth] == "disk") {
      if (name_.empty()) throw InputError("a disk has no 'disk_device'");
      reports_.open.disks[std::exchange(name_, "")] = std::exchange(disk_, {});
    }
  }

private:
  static constexpr std::size_t report_depth = 5;

  IostatReports& reports_;
  std::string name_;
  SysstatFigures disk_;
};

}  // namespace

Capture read_iostat(LineReader& lines, const CaptureOptions& options) {
  IostatReports reports;
  if (lines.head().substr(0, 4096).find("\"sysstat\"") == std::string_view::npos) {
    IostatText(reports).read(lines);
  } else if (IostatJson visitor(reports); !walk_json(lines, visitor)) {
    warn(fmt::format("{}: the capture is cut short; its whole reports are read", printable(lines.name())));
  }
  return std::move(reports).capture(lines.name(), options);
}

}  // namespace iowatt::monitor
