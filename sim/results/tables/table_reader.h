#pragma once

#include <fstream>
#include <optional>
#include <string>
#include <vector>

#include "core/error.h"

namespace iowatt::results {

/// Reads back what a Sheet wrote, a row at a time, with every text just as it was given. Faults are InputErrors.
class TableReader {
public:
  /// The cells are numbered as `columns` lists them. A table that has no rows need not have those.
  TableReader(const std::string& path, std::initializer_list<const char*> columns);

  /// False at the end.
  bool next();
  const std::string& text(std::size_t column) const { return cells_[places_[column]]; }
  double number(std::size_t column) const;
  std::optional<double> number_if_any(std::size_t column) const {
    return text(column).empty() ? std::nullopt : std::optional(number(column));
  }

private:
  bool read_record();
  std::size_t read_quoted(std::size_t at, std::string& cell);

  std::ifstream file_;
  Location where_;
  std::string line_;
  std::vector<std::string> header_;
  std::vector<std::string> cells_;
  std::vector<std::size_t> places_;
  std::string missing_;
};

}  // namespace iowatt::results
