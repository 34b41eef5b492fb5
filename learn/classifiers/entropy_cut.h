#pragma once

#include <array>
#include <optional>

#include "learn/dataset.h"

namespace iowatt {

/// How many rows there are of each class.
using ClassCounts = std::vector<double>;

ClassCounts count_classes(const Dataset& data, std::span<const std::uint32_t> rows, std::size_t classes);
/// In bits.
double class_entropy(const ClassCounts& counts);

/// Rows parted by a threshold on one feature.
struct EntropyCut {
  double threshold = 0;  ///< Rows above it go right.
  double gain = 0;       ///< Bits a row.
  std::size_t candidates = 0;
  std::array<RowIndices, 2> sides;
};

/// The cut that tells most about the class and leaves `least` rows on each side; nothing when there is none.
std::optional<EntropyCut> best_entropy_cut(const Dataset& data, RowIndices rows, std::size_t feature,
                                           std::size_t classes, std::size_t least);

}  // namespace iowatt
