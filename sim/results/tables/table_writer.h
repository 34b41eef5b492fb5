#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "core/files/output_file.h"

namespace iowatt::results {

/// A tidy CSV file, written a cell at a time: the first row's cells name the columns. Text is never a formula, and
/// what is unknown is an empty cell.
class TableWriter {
public:
  explicit TableWriter(std::string path) : file_(std::move(path)) {}

  /// Writes the header at once, for a table that may have no rows.
  void name_columns(std::string_view header);

  TableWriter& text(std::string_view column, std::string_view value);
  TableWriter& number(std::string_view column, std::optional<double> value);
  TableWriter& flag(std::string_view column, bool value) { return cell(column, value ? "TRUE" : "FALSE"); }
  void end_row();

  void commit() { file_.commit(); }

private:
  TableWriter& cell(std::string_view column, std::string_view value);

  OutputFile file_;
  std::string header_;
  std::string row_;
  bool named_ = false;
};

}  // namespace iowatt::results
