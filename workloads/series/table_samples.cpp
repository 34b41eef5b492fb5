#include "workloads/series/table_samples.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <set>
#include <utility>

#include "core/strings.h"
#include "workloads/series/entsoe.h"
#include "workloads/series/timed_table.h"

namespace iowatt::series {
namespace {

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

bool is_time_name(const std::string& name) {
  const std::string key = column_key(name);
  return key.starts_with("time") || key.starts_with("date") || key.ends_with("timestamp");
}

/// pandas and R number the rows in a first column that has no name.
bool starts_with_index(const Table& table) {
  const std::string key = column_key(table.columns[0]);
  const bool unnamed = key == "1" || key == "unnamed:0" || key == "index";
  return table.has_header && table.columns.size() > 1 && unnamed && looks_numeric(table.rows[0].cells[0]) &&
         !unix_time_unit(table.number(table.rows[0], 0));
}

/// An index with gaps comes from a table that lost rows, or may hold times after all.
void check_index_counts(const Table& table) {
  for (std::size_t i = 1; i < table.rows.size(); ++i) {
    if (table.number(table.rows[i], 0) == table.number(table.rows[i - 1], 0) + 1) continue;
    table.fail(table.rows[i], 0,
               "this column has no name, and does not count the rows: if it holds times, give their 'time_unit'");
  }
}

bool is_id_name(const std::string& name) {
  const std::string key = column_key(name);
  const std::string_view owners = " vm host hostname machine node server guest container pod instance name area zone ";
  const std::string stem = key.ends_with("id")                      ? key.substr(0, key.size() - 2)
                           : key.ends_with("name") && key != "name" ? key.substr(0, key.size() - 4)
                                                                    : key;
  return key == "id" || owners.find(" " + stem + " ") != std::string_view::npos;
}

/// Several series in one table show as a column that says whose a row is, or as times that come again.
void check_one_series(const Table& table, std::size_t time, std::size_t value, const std::vector<TimedRow>& rows) {
  const bool most_repeat = 2 * (table.rows.size() - rows.size()) >= std::max<std::size_t>(rows.size(), 3);
  const bool in_order =
      rows.size() == table.rows.size() && (std::ranges::is_sorted(rows, {}, &TimedRow::row) ||
                                           std::ranges::is_sorted(rows, std::greater(), &TimedRow::row));
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    if (column == time || column == value) continue;
    std::set<std::string_view> names;
    for (const Table::Row& row : table.rows) names.insert(row.cells[column]);
    names.erase("");
    const bool may_be_row_number = in_order && names.size() == table.rows.size() && looks_numeric(*names.begin());
    if (names.size() < 2 || may_be_row_number) continue;
    const bool is_text = !looks_numeric(*names.begin()) && !parse_date(*names.begin());
    if (!is_id_name(table.columns[column]) && !(is_text && (most_repeat || (!table.has_header && !in_order)))) continue;
    throw InputError({table.file},
                     fmt::format("it holds {} series, told apart by the column {}: give 'id_column: {}', with 'count: "
                                 "all' for a guest each or 'id' to choose one",
                                 names.size(), quoted(table.columns[column]), printable(table.columns[column])));
  }
  if (!most_repeat) return;
  std::set<std::pair<std::string_view, std::string_view>> pairs;
  for (const Table::Row& row : table.rows) pairs.emplace(row.cells[time], row.cells[value]);
  if (pairs.size() > rows.size() + 1) {
    throw InputError({table.file},
                     "most times come more than once, so it holds several series: give the 'id_column' "
                     "that tells them apart");
  }
}

}  // namespace

std::size_t find_time_column(const Table& table, const SeriesSpec& spec) {
  if (!spec.time_column.empty()) return table.column(spec.time_column);
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    if (is_time_name(table.columns[i]) || parse_date(table.rows[0].cells[i])) return i;
  }
  // Otherwise it is the first that is there for no other purpose.
  std::size_t first = starts_with_index(table) && table.columns.size() > 2 ? 1 : 0;
  if (!spec.id_column.empty() && table.column(spec.id_column) == first) ++first;
  return std::min(first, table.columns.size() - 1);
}

std::size_t find_value_column(const Table& table, const SeriesSpec& spec, std::initializer_list<std::size_t> taken) {
  std::vector<std::size_t> found;
  std::vector<std::string> names;
  const bool named = !spec.column.empty();
  if (named && (table.find(spec.column) || looks_numeric(spec.column))) return table.column(spec.column);
  for (std::size_t i = starts_with_index(table) ? 1 : 0; i < table.columns.size(); ++i) {
    // A part of a name is enough, as some hold letters that are hard to type.
    const bool fits = named ? to_lower(table.columns[i]).find(to_lower(spec.column)) != std::string::npos
                            : table.columns.size() <= taken.size() + 1 || looks_numeric(table.rows[0].cells[i]) ||
                                  table.rows[0].cells[i].ends_with('%');
    if (!fits || std::ranges::count(taken, i) > 0) continue;
    found.push_back(i);
    names.push_back(quoted(table.columns[i]));
  }
  if (found.size() == 1) return found[0];
  if (found.empty() && named) return table.column(spec.column);
  throw InputError({table.file}, found.empty()
                                     ? "no column holds numbers"
                                     : "say which column holds the values with 'column': " + join(names, " or "));
}

std::optional<Samples> read_bare_numbers(const LineReader& lines, const SeriesSpec& spec) {
  const bool planetlab = spec.format == SeriesFormat::planetlab;
  const Duration interval = spec.interval.value_or(300_s);
  const std::string_view text = lines.head();
  if (!lines.head_is_all() || !text.ends_with('\n') || (!planetlab && spec.format != SeriesFormat::detect) ||
      !spec.column.empty() || !spec.time_column.empty() || !spec.id_column.empty() || std::abs(spec.scale) > 1e90 ||
      static_cast<double>(text.size()) * to_seconds(interval) > 1e9)
    return std::nullopt;
  Samples samples{.file = lines.name(), .unit = planetlab ? CpuUnit::percent : CpuUnit::detect, .heading = "1"};
  samples.times.reserve(text.size() / 2);
  samples.values.reserve(text.size() / 2);
  for (const char *next = text.begin(), *const end = text.end(); next != end; ++next) {
    std::uint16_t value = 0;
    const auto [after, error] = std::from_chars(next, end, value);
    next = after + (*after == '\r' ? 1 : 0);
    if (error != std::errc() || *next != '\n') return std::nullopt;
    samples.times.push_back(std::exchange(samples.end, samples.end + interval));
    samples.values.push_back(value);
  }
  return samples;
}

Samples read_table_samples(LineReader& lines, const SeriesSpec& spec, bool of_cpu) {
  if (spec.format == SeriesFormat::entsoe || (spec.format == SeriesFormat::detect && is_entsoe(lines.head())))
    return read_entsoe(lines, spec);
  const bool lone_column = spec.format == SeriesFormat::planetlab ||
                           (spec.format == SeriesFormat::detect && is_decimal_comma_column(lines.sample(40)));
  const std::vector<std::string_view> first_line = lines.sample(1);
  const std::string title(first_line.empty() ? "" : first_line[0]);
  Table table = read_table(lines, lone_column ? '\n' : 0);
  if (lone_column && table.decimal_mark == DecimalMark::unknown) table.decimal_mark = DecimalMark::comma;
  const auto bitbrains = spec.format == SeriesFormat::table ? std::nullopt : find_bitbrains_columns(table);
  if (spec.format == SeriesFormat::bitbrains && !bitbrains) {
    throw InputError({table.file}, "this lacks the columns of a Bitbrains trace, such as 'CPU usage [%]'");
  }

  TimedRows timed;
  std::size_t column = 0;
  const Duration interval = spec.interval.value_or(300_s);
  const std::size_t time = find_time_column(table, spec);
  const bool time_is_named = !spec.time_column.empty() || spec.time_unit;
  const bool has_times = is_time_name(table.columns[time]) || parse_date(table.rows[0].cells[time]);
  const bool only_index = starts_with_index(table) && !time_is_named && !has_times &&
                          (time == 0 || (!spec.column.empty() && find_value_column(table, spec, {}) == time));
  if (bitbrains) {
    timed = bitbrains_rows(table, *bitbrains, spec.time_unit);
    column = spec.column.empty() ? bitbrains->cpu_percent : table.column(spec.column);
  } else if (table.columns.size() == 1 || only_index ||
             (spec.interval && !spec.column.empty() && spec.time_column.empty())) {
    if (only_index && !spec.interval) {
      check_index_counts(table);
      warn(fmt::format(
          "{}: its first column is an index and no time, so a row is taken for 300 s; 'interval' changes that",
          printable(table.file)));
    }
    timed.rows = evenly_timed_rows(table, interval);
    column = find_value_column(table, spec, {});
  } else {
    timed = timed_rows(table, time, spec.time_unit, interval, spec.dating);
    column = find_value_column(table, spec, {time});
  }
  if (!bitbrains) check_one_series(table, timed.by_column ? time : column, column, timed.rows);

  const Duration clock = timed.date.value_or(Duration());
  Samples samples{.file = table.file, .end = clock + timed.rows.back().end, .dated = timed.date.has_value()};
  for (const TimedRow& row : timed.rows) {
    samples.times.push_back(clock + row.start);
    samples.values.push_back(table.number(*row.row, column));
    if (of_cpu && samples.values.back() < 0) table.fail(*row.row, column, "a CPU load cannot be negative");
    if (std::abs(samples.values.back() * spec.scale) > 1e100) table.fail(*row.row, column, "the value is too large");
  }
  samples.heading = table.columns[column];
  // A title may give the unit of all the columns.
  const auto has_unit = [](const std::string& text) { return to_lower(text).find("wh") != std::string::npos; };
  if (!of_cpu && !has_unit(samples.heading) && has_unit(title) && title.find(samples.heading) == std::string::npos)
    samples.heading = title;
  if (table.rows[0].cells[column].ends_with('%') || (bitbrains && spec.column.empty()) ||
      spec.format == SeriesFormat::planetlab) {
    samples.unit = CpuUnit::percent;
  }
  return samples;
}

}  // namespace iowatt::series
