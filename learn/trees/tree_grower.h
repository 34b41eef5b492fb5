#pragma once

#include <span>
#include <vector>

#include "core/random.h"
#include "learn/sorted_columns.h"
#include "learn/trees/tree_ensemble.h"

namespace iowatt {

/// A tree, with what pruning needs to know of each node.
struct GrownTree {
  Tree nodes;
  std::vector<double> means;
  std::vector<double> gains;  ///< The squared error that its split saves.
};

/// Grows a regression tree by least squares (Breiman et al.). A row counts `counts[row]` times in the error, and once
/// in min_split and min_leaf. A limit that `options` leaves out does not hold.
GrownTree grow_tree(std::span<const SortedColumn> columns, std::span<const double> y,
                    std::span<const std::uint32_t> counts, const LearnerOptions& options, Random& random);

}  // namespace iowatt
