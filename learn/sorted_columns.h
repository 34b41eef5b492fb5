#pragma once

#include <cstdint>
#include <vector>

#include "learn/learners.h"

namespace iowatt {

/// A column of a Matrix in rising order: sorted once, for every tree or term that is fitted to it.
struct SortedColumn {
  struct Entry {
    std::uint32_t row;
    std::uint32_t rank;  ///< Of its value among the distinct ones.
  };
  std::vector<Entry> entries;
  std::vector<double> values;  ///< By rank.

  /// A threshold that the lower of two ranks does not exceed and the higher does.
  double between(std::uint32_t lower, std::uint32_t higher) const {
    const double middle = values[lower] / 2 + values[higher] / 2;
    return middle >= values[lower] && middle < values[higher] ? middle : values[lower];
  }
};

std::vector<SortedColumn> sort_columns(const Matrix& data);

}  // namespace iowatt
