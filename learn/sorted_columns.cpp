#include "learn/sorted_columns.h"

#include <algorithm>

namespace iowatt {

std::vector<SortedColumn> sort_columns(const Matrix& data) {
  std::vector<SortedColumn> columns(data.columns);
  std::vector<std::pair<double, std::uint32_t>> cells(data.rows());
  for (std::size_t index = 0; index < data.columns; ++index) {
    for (std::uint32_t row = 0; row < data.rows(); ++row) cells[row] = {data.row(row)[index], row};
    std::sort(cells.begin(), cells.end());
    SortedColumn& column = columns[index];
    for (const auto& [value, row] : cells) {
      if (column.values.empty() || value != column.values.back()) column.values.push_back(value);
      column.entries.push_back({row, static_cast<std::uint32_t>(column.values.size() - 1)});
    }
  }
  return columns;
}

}  // namespace iowatt
