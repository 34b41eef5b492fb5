#pragma once

#include <string>
#include <utility>
#include <vector>

#include "core/text/table.h"

namespace iowatt::calibration {

/// Names the columns of `table` that are not among `used`.
void warn_of_other_columns(const Table& table, const std::vector<std::string>& used);

/// The rows of a table that a fit does not use, for one reason.
class RowsLeftOut {
public:
  RowsLeftOut(const Table& table, std::string reason) : file_(table.file), reason_(std::move(reason)) {}

  void add(const Table::Row& row);
  /// Names their lines, if there are any.
  void warn() const;

private:
  std::string file_;
  std::string reason_;
  std::vector<std::pair<std::uint64_t, std::uint64_t>> runs_;  ///< First and last lines.
};

}  // namespace iowatt::calibration
