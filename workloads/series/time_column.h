#pragma once

#include <optional>

#include "core/text/rows.h"
#include "workloads/dating.h"

namespace iowatt::series {

/// A column of times in a table that is read a row at a time. They stay on the file's own clock, so that two tables
/// can be joined.
class TimeColumn {
public:
  /// Numbers count in `unit`, else in the unit that the column's name or their size as Unix times implies, else in
  /// seconds.
  TimeColumn(const Table& head, std::size_t column, std::optional<Duration> unit, const Dating& dating);

  /// Whether the times count from 1970.
  bool dated() const { return dated_; }

  /// The same reading of another column.
  TimeColumn moved_to(std::size_t column) const {
    TimeColumn other = *this;
    other.column_ = column;
    return other;
  }

  /// A number, a date, or a time with its unit. `previous` settles the hour that the clocks show twice.
  Duration read(const RowReader& row, std::optional<Duration> previous = {}) const;

private:
  std::size_t column_;
  Duration unit_ = 1_s;
  TimeZone zone_;
  bool dated_ = false;
};

}  // namespace iowatt::series
