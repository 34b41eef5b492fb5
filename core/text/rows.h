#pragma once

#include <string_view>
#include <vector>

#include "core/text/line_reader.h"
#include "core/text/table.h"

namespace iowatt {

/// The columns and the first rows of a table, without moving past them. Ragged rows are left out.
Table first_rows_of(const LineReader& lines);

/// A table that is read a row at a time, so that it may be larger than memory. It takes the same files as `read_table`,
/// but finds their separator, header and decimal mark from the first rows alone.
class RowReader {
public:
  explicit RowReader(LineReader& lines);

  /// The columns, with those first rows.
  const Table& head() const { return head_; }

  /// Moves to the next row of data; false at the end. Fails on a ragged row.
  bool next();

  /// Trimmed and unquoted. Valid until the next row.
  std::string_view cell(std::size_t column) const { return cells_[column]; }
  /// As `Table::number`.
  double number(std::size_t column) const;
  Location where() const { return lines_.where(); }
  [[noreturn]] void fail(std::size_t column, const std::string& cause) const;

private:
  bool cut_plain(std::string_view line);
  bool cut_any(std::string_view line);

  LineReader& lines_;
  Table head_;
  std::size_t width_ = 0;  ///< Of the first row, with any empty columns at its end.
  std::vector<std::string_view> cells_;
  Table::Row row_;  ///< Holds the cells of a row that is not plain.
};

}  // namespace iowatt
