#include "workloads/series/timed_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/strings.h"

namespace iowatt::series {
namespace {

Duration implied_time_unit(const Table& table, std::size_t column) {
  if (const auto named = time_unit_of(table.columns[column])) return Duration(*named);
  if (const auto unit = unix_time_unit(table.number(table.rows[0], column))) return *unit;
  const double first = table.number(table.rows[0], column);
  const double span = std::abs(table.number(table.rows.back(), column) - first);
  // A spreadsheet numbers the days of this century so.
  if (first > 36'526 && first < 73'051 && span > 0 && span < static_cast<double>(table.rows.size())) {
    table.fail(table.rows[0], column,
               "the times could be seconds or a spreadsheet's days: give 'time_unit: s' or 'time_unit: day'");
  }
  warn(fmt::format("{}: the times have no unit, and are read as seconds; give time_unit to say which it is",
                   printable(table.file)));
  return 1_s;
}

/// The date of each row. An hour that the clocks show twice is told apart by the order of the rows.
std::vector<Duration> row_dates(const Table& table, std::size_t column, const Dating& dating) {
  const std::vector<Table::Row>& rows = table.rows;
  const TimeZone zone = dating.zone_for(table.file, table.columns[column], rows[0].cells[column]);
  const bool newest_first = parse_date(rows.back().cells[column]) < parse_date(rows[0].cells[column]);
  std::vector<Duration> dates(rows.size());
  std::optional<Duration> previous;
  for (std::size_t count = 0; count < rows.size(); ++count) {
    const std::size_t i = newest_first ? rows.size() - 1 - count : count;
    previous = located({table.file, rows[i].line}, [&] { return zone.read(rows[i].cells[column], previous); });
    if (!previous)
      table.fail(rows[i], column, quoted(rows[i].cells[column]) + " is not a date, such as 2024-01-31T12:00");
    dates[i] = *previous;
  }
  return dates;
}

/// The time from the first row to each, and the date of the first where it has one.
std::pair<std::vector<Duration>, std::optional<Duration>> row_times(const Table& table, std::size_t column,
                                                                    std::optional<Duration> unit,
                                                                    const Dating& dating) {
  const Table::Row& first = table.rows[0];
  const bool has_dates = parse_date(first.cells[column]).has_value();
  if (!has_dates && !looks_numeric(first.cells[column])) {
    table.fail(first, column,
               quoted(first.cells[column]) + " is not a time: write a number, or a date such as 2024-01-31T12:00");
  }
  if (!has_dates && !unit) unit = implied_time_unit(table, column);
  const std::vector<Duration> dates = has_dates ? row_dates(table, column, dating) : std::vector<Duration>();
  std::vector<Duration> times;
  for (std::size_t i = 0; i < table.rows.size(); ++i) {
    const double seconds =
        has_dates ? to_seconds(dates[i] - dates[0])
                  : (table.number(table.rows[i], column) - table.number(first, column)) * to_seconds(*unit);
    if (!(std::abs(seconds) < 1e9)) table.fail(table.rows[i], column, "over the limit of 30 years from the first row");
    times.push_back(has_dates ? dates[i] - dates[0] : from_seconds(seconds));
  }
  if (has_dates) return {times, dates[0]};
  const double start = table.number(first, column);
  if (unix_time_unit(start) != unit) return {times, std::nullopt};
  return {times, from_seconds(start * to_seconds(*unit))};
}

}  // namespace

std::optional<Duration> unix_time_unit(double time) {
  for (const Duration unit : {1_s, 1_ms, 1_us, 1_ns}) {
    if (time * to_seconds(unit) >= 1e9 && time * to_seconds(unit) < 4e9) return unit;
  }
  return std::nullopt;
}

Duration parse_time_unit(std::string_view text) {
  const auto named = text.find_first_of("0123456789") == 0 ? std::nullopt : time_unit_of(text);
  const Duration unit = named ? Duration(*named) : parse_duration(text);
  if (unit.value <= 0 || unit > 86'400_s)
    throw InputError(quoted(text) + " is not a unit of time, such as ms or 100ns");
  return unit;
}

TimedRows timed_rows(const Table& table, std::size_t column, std::optional<Duration> unit, Duration lone_interval,
                     const Dating& dating) {
  const auto [times, first_date] = row_times(table, column, unit, dating);
  const Duration earliest = std::ranges::min(times);
  std::vector<TimedRow> all;
  for (std::size_t i = 0; i < times.size(); ++i) all.push_back({&table.rows[i], times[i] - earliest});
  std::ranges::stable_sort(all, {}, &TimedRow::start);

  std::vector<TimedRow> rows;
  std::vector<Duration> gaps;
  for (const TimedRow& row : all) {
    if (!rows.empty() && rows.back().start == row.start) {
      rows.pop_back();
    } else if (!rows.empty()) {
      rows.back().end = row.start;
      gaps.push_back(row.start - rows.back().start);
    }
    rows.push_back(row);
  }
  if (rows.size() < all.size()) {
    warn(fmt::format("{}: {} rows repeat a time; of each such group the last counts{}", printable(table.file),
                     all.size() - rows.size(),
                     first_date && !dating.zone ? ". If the clocks changed, give the 'time_zone'" : ""));
  }
  std::ranges::sort(gaps);
  rows.back().end = rows.back().start + (gaps.empty() ? lone_interval : gaps[(gaps.size() - 1) / 2]);
  return {std::move(rows), first_date ? std::optional(*first_date + earliest) : std::nullopt, true};
}

std::optional<BitbrainsColumns> find_bitbrains_columns(const Table& table) {
  if (!table.has_header) return table.columns.size() == 11 ? std::optional(BitbrainsColumns{}) : std::nullopt;
  const auto time = table.find("Timestamp [ms]") ? table.find("Timestamp [ms]") : table.find("Timestamp");
  const auto cpu = table.find("CPU usage [%]");
  const auto read = table.find("Disk read throughput [KB/s]");
  const auto write = table.find("Disk write throughput [KB/s]");
  if (!time || !cpu || !read || !write) return std::nullopt;
  return BitbrainsColumns{*time, *cpu, *read, *write};
}

TimedRows bitbrains_rows(const Table& table, const BitbrainsColumns& columns, std::optional<Duration> unit) {
  if (!unit && looks_numeric(table.rows[0].cells[columns.time])) {
    unit = unix_time_unit(table.number(table.rows[0], columns.time)).value_or(1_s);
  }
  return timed_rows(table, columns.time, unit, 300_s);
}

}  // namespace iowatt::series
