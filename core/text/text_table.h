#pragma once

#include <string>
#include <vector>

namespace iowatt {

/// A table for the terminal. Columns of figures are aligned right, and control characters are escaped.
class TextTable {
public:
  explicit TextTable(std::vector<std::string> header) { add(std::move(header)); }

  void add(std::vector<std::string> row);
  std::string text() const;

private:
  std::vector<std::vector<std::string>> rows_;
};

}  // namespace iowatt
