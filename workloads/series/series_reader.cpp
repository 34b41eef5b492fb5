#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/line_reader.h"
#include "core/params.h"
#include "core/strings.h"
#include "workloads/series/series.h"
#include "workloads/series/timed_table.h"

namespace iowatt {
namespace {

enum class SeriesFormat { detect, planetlab, bitbrains, table };
enum class CpuUnit { detect, percent, share };

struct SeriesSpec {
  std::vector<std::string> files;
  SeriesFormat format = SeriesFormat::detect;
  std::optional<Duration> interval;
  bool interpolate = false;
  bool loop = false;
  std::string column;
  std::string time_column;
  std::optional<Duration> time_unit;
  CpuUnit unit = CpuUnit::detect;
  double scale = 1;
  Duration from;
  std::optional<Duration> to;
  Duration shift;
  double speed = 1;
};

const Params<SeriesSpec>& series_spec_params() {
  static const auto params =
      Params<SeriesSpec>()
          .custom("trace", "text", "A file, a glob, a folder or an archive; guests take the series in turn",
                  [](SeriesSpec& spec, const Node& node) {
                    for (std::string& file : data_files(node.as_path())) spec.files.push_back(std::move(file));
                  })
          .repeated()
          .required()
          .choice("format", &SeriesSpec::format, "The layout of the files", {"auto", "planetlab", "bitbrains", "table"})
          .add("interval", &SeriesSpec::interval, "Time between rows that have no time; 300s unless given",
               between(1_ns, 31'557'600_s))
          .add("interpolate", &SeriesSpec::interpolate, "Draw straight lines between samples, in place of steps")
          .add("loop", &SeriesSpec::loop, "Start again at the end, in place of holding the last value")
          .add("column", &SeriesSpec::column, "The column of values, by name or by number from 1")
          .add("time_column", &SeriesSpec::time_column, "The column of times; the first unless given")
          .custom("time_unit", "text", "The unit of times that are numbers: s, ms, h...",
                  [](SeriesSpec& spec, const Node& node) { spec.time_unit = parse_time_unit(node.as_text()); })
          .choice("unit", &SeriesSpec::unit, "Whether a full CPU load is written 100 or 1",
                  {"auto", "percent", "share"})
          .add("scale", &SeriesSpec::scale, "A factor on every value")
          .add("from", &SeriesSpec::from, "Leave out what comes before this time of the file")
          .add("to", &SeriesSpec::to, "Leave out what comes from this time of the file on", positive)
          .add("shift", &SeriesSpec::shift, "Start this much later, holding the first value until then")
          .add("speed", &SeriesSpec::speed, "Play this many times as fast", between(1e-3, 1e6));
  return params;
}

/// Whether "97,5" on each line is one number with a decimal comma, and not a time and a value.
bool is_decimal_comma_column(const std::vector<std::string_view>& lines) {
  double last_whole = -1;
  bool could_be_times = true;
  bool has_commas = false;
  for (const std::string_view line : lines) {
    const bool has_comma = line.find(',') != std::string_view::npos;
    if (!looks_numeric(trim(line)) || line.find('.') != std::string_view::npos) {
      if (last_whole >= 0) return false;
      could_be_times = has_comma;  // As the header has it.
      continue;
    }
    const double whole = parse_decimal(trim(line.substr(0, line.find(',')))).value_or(0);
    could_be_times &= has_comma && whole > last_whole;
    has_commas |= has_comma;
    last_whole = std::abs(whole);
  }
  const bool header_has_columns =
      !lines.empty() && !looks_numeric(trim(lines[0])) && lines[0].find(',') < lines[0].size();
  return has_commas && !could_be_times && !header_has_columns;
}

std::vector<TimedRow> evenly_timed_rows(const Table& table, Duration interval) {
  if (static_cast<double>(table.rows.size()) * to_seconds(interval) > 1e9) {
    throw InputError({table.file}, "the rows span over the limit of 30 years");
  }
  std::vector<TimedRow> rows;
  for (const Table::Row& row : table.rows) {
    const Duration start = interval * static_cast<std::int64_t>(rows.size());
    rows.push_back({&row, start, start + interval});
  }
  return rows;
}

std::size_t find_time_column(const Table& table, const SeriesSpec& spec) {
  if (!spec.time_column.empty()) return table.column(spec.time_column);
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    const std::string key = column_key(table.columns[i]);
    if (key.starts_with("time") || key.starts_with("date") || parse_date(table.rows[0].cells[i])) return i;
  }
  return 0;
}

std::size_t find_value_column(const Table& table, std::size_t time) {
  std::vector<std::size_t> found;
  std::vector<std::string> names;
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    if (i == time || (table.columns.size() > 2 && !looks_numeric(table.rows[0].cells[i]))) continue;
    found.push_back(i);
    names.push_back(quoted(table.columns[i]));
  }
  if (found.size() == 1) return found[0];
  throw InputError({table.file}, found.empty()
                                     ? "no column holds numbers"
                                     : "say which column holds the values with 'column': " + join(names, " or "));
}

/// Percentages unless that is in doubt, as it is when no value is above 1.
double cpu_scale(const Table& table, std::size_t column, const SeriesSpec& spec, const std::vector<double>& values) {
  if (spec.unit != CpuUnit::detect) return spec.unit == CpuUnit::percent ? 100 : 1;
  const bool marked = table.columns[column].find('%') != std::string::npos ||
                      table.rows[0].cells[column].ends_with('%') ||
                      column_key(table.columns[column]).find("percent") != std::string::npos;
  const bool small =
      std::ranges::max(values) <= 1 && std::ranges::any_of(values, [](double v) { return v > 0 && v < 1; });
  if (marked || !small || spec.format == SeriesFormat::planetlab) return 100;
  throw InputError({table.file},
                   "no load is above 1, so these may be shares or percentages: give 'unit: share' or 'unit: percent'");
}

Series cut_series(const std::vector<TimedRow>& rows, const std::vector<double>& values, const SeriesSpec& spec) {
  const auto played = [&](Duration time) {
    return spec.shift + (spec.speed == 1
                             ? time - spec.from
                             : std::min(never / 2, from_seconds(to_seconds(time - spec.from) / spec.speed)));
  };
  Series series{.interpolate = spec.interpolate, .loop = spec.loop};
  for (std::size_t i = 0; i < rows.size() && rows[i].start < spec.to.value_or(never); ++i) {
    if (rows[i].end <= spec.from) continue;
    if (series.times.empty() && spec.shift.value > 0) {
      series.times.emplace_back();
      series.values.push_back(values[i]);
    }
    const Duration time = played(std::max(rows[i].start, spec.from));
    if (!series.times.empty() && time <= series.times.back()) continue;
    series.times.push_back(time);
    series.values.push_back(values[i]);
    series.length = std::max(time + 1_ns, played(std::min(rows[i].end, spec.to.value_or(never))));
  }
  return series;
}

Series read_series(LineReader& lines, const SeriesSpec& spec, SeriesKind kind) {
  const bool lone_column = spec.format == SeriesFormat::planetlab ||
                           (spec.format == SeriesFormat::detect && is_decimal_comma_column(lines.sample(40)));
  Table table = read_table(lines, lone_column ? '\n' : 0);
  if (lone_column && table.decimal_mark == DecimalMark::unknown) table.decimal_mark = DecimalMark::comma;
  const auto bitbrains = spec.format == SeriesFormat::table ? std::nullopt : find_bitbrains_columns(table);
  if (spec.format == SeriesFormat::bitbrains && !bitbrains) {
    throw InputError({table.file}, "this lacks the columns of a Bitbrains trace, such as 'CPU usage [%]'");
  }

  std::vector<TimedRow> rows;
  std::size_t column = spec.column.empty() ? 0 : table.column(spec.column);
  if (table.columns.size() == 1 || (spec.interval && !spec.column.empty() && spec.time_column.empty() && !bitbrains)) {
    rows = evenly_timed_rows(table, spec.interval.value_or(300_s));
  } else if (bitbrains) {
    rows = bitbrains_rows(table, *bitbrains, spec.time_unit);
    if (spec.column.empty()) column = bitbrains->cpu_percent;
  } else {
    const std::size_t time = find_time_column(table, spec);
    rows = timed_rows(table, time, spec.time_unit, spec.interval.value_or(300_s));
    if (spec.column.empty()) column = find_value_column(table, time);
  }

  std::vector<double> values;
  for (const TimedRow& row : rows) {
    values.push_back(table.number(*row.row, column));
    if (kind == SeriesKind::cpu && values.back() < 0) table.fail(*row.row, column, "a CPU load cannot be negative");
    if (std::abs(values.back() * spec.scale) > 1e100) table.fail(*row.row, column, "the value is too large");
  }
  const double divisor = kind != SeriesKind::cpu ? 1 : bitbrains ? 100 : cpu_scale(table, column, spec, values);
  for (double& value : values) value = value / divisor * spec.scale;
  if (kind == SeriesKind::cpu && std::ranges::max(values) > 1) {
    warn(fmt::format("{}: CPU loads above 100% count as 100%", printable(table.file)));
    for (double& value : values) value = std::min(value, 1.0);
  }
  Series series = cut_series(rows, values, spec);
  if (series.times.empty()) {
    throw InputError({table.file}, fmt::format("nothing lies between 'from' and 'to': the series lasts {}",
                                               rounded(rows.back().end)));
  }
  return series;
}

}  // namespace

std::shared_ptr<const SeriesSet> load_series(const Node& map, SeriesKind kind) {
  const SeriesSpec spec = series_spec_params().read(map);
  if (spec.files.empty()) map.fail("'trace' names no file");
  if (spec.to && *spec.to <= spec.from) map.fail("'to' must be later than 'from'");
  auto set = std::make_shared<SeriesSet>();
  set->files = spec.files;
  for (const std::string& file : spec.files) {
    std::vector<std::pair<std::string, Series>> members;
    located(map.where, [&] {
      for_each_member(file, [&](const std::string& name, ByteSource& bytes) {
        LineReader lines(name, bytes);
        members.emplace_back(name, read_series(lines, spec, kind));
      });
    });
    std::stable_sort(members.begin(), members.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
    for (auto& member : members) set->series.push_back(std::move(member.second));
  }
  return set;
}

const ParamTable& series_params() { return series_spec_params(); }

}  // namespace iowatt
