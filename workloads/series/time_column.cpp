#include "workloads/series/time_column.h"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>

#include "core/strings.h"
#include "workloads/series/timed_table.h"

namespace iowatt::series {

TimeColumn::TimeColumn(const Table& head, std::size_t column, std::optional<Duration> unit, const Dating& dating)
    : column_(column) {
  if (const auto named = time_unit_of(head.columns[column]); named && !unit) unit = Duration(*named);
  double latest = 0;
  for (const Table::Row& row : head.rows) {
    if (!dated_ && parse_date(row.cells[column])) {
      dated_ = true;
      zone_ = dating.zone_for(head.file, head.columns[column], row.cells[column]);
    }
    if (looks_numeric(row.cells[column])) latest = std::max(latest, head.number(row, column));
  }
  const std::optional<Duration> as_unix = unix_time_unit(latest);
  unit_ = unit.value_or(as_unix.value_or(1_s));
  dated_ |= as_unix == unit_;
}

Duration TimeColumn::read(const RowReader& row, std::optional<Duration> previous) const {
  const std::string_view text = row.cell(column_);
  std::int64_t whole = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), whole);
  if (error == std::errc() && end == text.data() + text.size() && whole >= 0 &&
      static_cast<double>(whole) * static_cast<double>(unit_.value) < 4e18) {
    return unit_ * whole;
  }
  try {
    if (const auto date = dated_ ? zone_.read(text, previous) : std::nullopt) return *date;
    if (!text.empty() && std::isalpha(static_cast<unsigned char>(text.back())) != 0 && !dated_) {
      std::string time(text);
      if (row.head().separator != ',') std::ranges::replace(time, ',', '.');
      if (const Duration with_unit = parse_duration(time); with_unit >= Duration()) return with_unit;
      throw InputError("it is negative");
    }
  } catch (const InputError& fault) {
    row.fail(column_, fault.what());
  }
  if (!text.empty() && !looks_numeric(text))
    row.fail(column_, quoted(text) + " is not a time: write a number, or a date such as 2024-01-31T12:00");
  const double seconds = row.number(column_) * to_seconds(unit_);
  if (seconds < 0 || seconds > 4e9)
    row.fail(column_, seconds < 0 ? "it is negative" : "it is over the limit of 126 years");
  return from_seconds(seconds);
}

}  // namespace iowatt::series
