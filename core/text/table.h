#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/error.h"
#include "core/text/fields.h"

namespace iowatt {

class LineReader;

/// A CSV table in memory, whatever its separator, decimal mark, quoting or encoding. Titles above it, comments and
/// empty rows are left out.
struct Table {
  struct Row {
    std::uint64_t line = 0;
    std::vector<std::string> cells;  ///< As many as there are columns.
  };

  std::string file;
  std::vector<std::string> columns;  ///< "1", "2"... when it has no header.
  bool has_header = false;
  char separator = ',';
  DecimalMark decimal_mark = DecimalMark::unknown;
  std::vector<Row> rows;

  /// A column by its name, in any case and spacing.
  std::optional<std::size_t> find(std::string_view name) const;
  /// Fails, with the nearest name, when there is no such column. A number counts from 1.
  std::size_t column(std::string_view name) const;

  /// Fails, with file, line and column, on anything but a finite number. A trailing % is ignored.
  double number(const Row& row, std::size_t column) const;
  double number(std::string_view cell, std::uint64_t line, std::size_t column) const;
  [[noreturn]] void fail(const Row& row, std::size_t column, const std::string& cause) const;
};

/// Whether a cell is empty, or a word for that: NA, N/A, NaN, null, ?, -.
bool is_missing(std::string_view cell);

/// Whether a row's first cell says that it holds a spreadsheet's sums.
bool is_total_cell(std::string_view cell);

/// Cuts the record that starts with `line`, which `lines` has just given. Quotes may carry it over further lines.
void cut_record(std::string_view line, LineReader& lines, char separator, Table::Row& row);

/// From a file, which may be compressed; "-" is standard input. Fails on a ragged row, and when there are no rows.
Table read_table(const std::string& path);
/// `separator` is found from the content when it is 0. With `on_ragged_row`, such rows go to it and are left out.
Table read_table(LineReader& lines, char separator = 0,
                 const std::function<void(const Location&, const std::string&)>& on_ragged_row = {});

}  // namespace iowatt
