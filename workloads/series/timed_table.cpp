#include "workloads/series/timed_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/strings.h"

namespace iowatt {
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

/// Seconds from the first row to each.
std::vector<double> row_seconds(const Table& table, std::size_t column, std::optional<Duration> unit) {
  const Table::Row& first = table.rows[0];
  const auto first_date = parse_date(first.cells[column]);
  if (!first_date && !looks_numeric(first.cells[column])) {
    table.fail(first, column,
               quoted(first.cells[column]) + " is not a time: write a number, or a date such as 2024-01-31T12:00");
  }
  if (!first_date && !unit) unit = implied_time_unit(table, column);
  std::vector<double> seconds;
  for (const Table::Row& row : table.rows) {
    if (!first_date) {
      seconds.push_back((table.number(row, column) - table.number(first, column)) * to_seconds(*unit));
    } else if (const auto date = parse_date(row.cells[column])) {
      seconds.push_back(static_cast<double>(static_cast<long double>(*date) - static_cast<long double>(*first_date)) /
                        1e9);
    } else {
      table.fail(row, column, quoted(row.cells[column]) + " is not a date, such as 2024-01-31T12:00");
    }
    if (!(std::abs(seconds.back()) < 1e9)) table.fail(row, column, "over the limit of 30 years from the first row");
  }
  return seconds;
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

std::vector<TimedRow> timed_rows(const Table& table, std::size_t column, std::optional<Duration> unit,
                                 Duration lone_interval) {
  const std::vector<double> seconds = row_seconds(table, column, unit);
  const double earliest = std::ranges::min(seconds);
  std::vector<TimedRow> all;
  for (std::size_t i = 0; i < seconds.size(); ++i) all.push_back({&table.rows[i], from_seconds(seconds[i] - earliest)});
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
    warn(fmt::format("{}: {} rows repeat a time; of each such group the last counts", printable(table.file),
                     all.size() - rows.size()));
  }
  std::ranges::sort(gaps);
  rows.back().end = rows.back().start + (gaps.empty() ? lone_interval : gaps[(gaps.size() - 1) / 2]);
  return rows;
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

std::vector<TimedRow> bitbrains_rows(const Table& table, const BitbrainsColumns& columns,
                                     std::optional<Duration> unit) {
  if (!unit && looks_numeric(table.rows[0].cells[columns.time])) {
    unit = unix_time_unit(table.number(table.rows[0], columns.time)).value_or(1_s);
  }
  return timed_rows(table, columns.time, unit, 300_s);
}

}  // namespace iowatt
