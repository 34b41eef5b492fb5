#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "core/text/table.h"
#include "core/units.h"
#include "workloads/dating.h"

namespace iowatt::series {

/// A unit of time as users name it: "ms", or "100ns".
Duration parse_time_unit(std::string_view text);

/// The unit in which `time` is a Unix time between 2001 and 2096.
std::optional<Duration> unix_time_unit(double time);

/// A row of a table, and the interval that it describes, counted from the table's earliest time.
struct TimedRow {
  const Table::Row* row = nullptr;
  Duration start;
  Duration end;
};

struct TimedRows {
  std::vector<TimedRow> rows;
  std::optional<Duration> date;  ///< Of the earliest, where the times are dates or Unix times.
  bool by_column = false;        ///< The times come from a column.
};

/// The rows in order of their times, which are dates or numbers. Numbers count in `unit`, else in the unit that the
/// column's name or their size as Unix times implies, else in seconds, with a warning. Of rows with one time the last
/// counts, with a warning. A row lasts until the next; the last for the usual gap, or `lone_interval` if it is alone.
TimedRows timed_rows(const Table& table, std::size_t column, std::optional<Duration> unit, Duration lone_interval,
                     const Dating& dating = {});

/// The columns of a Bitbrains (GWA-T-12) file.
struct BitbrainsColumns {
  std::size_t time = 0;
  std::size_t cpu_percent = 4;
  std::size_t disk_read = 7;
  std::size_t disk_write = 8;
};

/// Nothing when the table is not one.
std::optional<BitbrainsColumns> find_bitbrains_columns(const Table& table);

/// The header of these files says milliseconds, and the values are seconds.
TimedRows bitbrains_rows(const Table& table, const BitbrainsColumns& columns, std::optional<Duration> unit);

}  // namespace iowatt::series
