#pragma once

#include <optional>
#include <string>

#include "core/files/output_file.h"
#include "energy/ledger.h"

namespace iowatt::results {

/// A tidy CSV file, written a cell at a time: the first row's cells name the columns. Text is never a formula, and
/// what is unknown is an empty cell.
class TableWriter {
public:
  explicit TableWriter(std::string path) : file_(std::move(path)) {}

  /// For a table that may have no rows, before any.
  void name_columns(std::string_view header);

  TableWriter& text(std::string_view column, std::string_view value);
  TableWriter& number(std::string_view column, std::optional<double> value);
  TableWriter& flag(std::string_view column, bool value) { return cell(column, value ? "TRUE" : "FALSE"); }
  /// energy_total_j, and a column for each of `parts`.
  TableWriter& energy(const EnergyLedger& ledger, std::initializer_list<Part> parts);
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
