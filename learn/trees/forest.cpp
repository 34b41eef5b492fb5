// Breiman, "Random Forests" (2001).
#include <algorithm>

#include "learn/parallel.h"
#include "learn/trees/tree_grower.h"

namespace iowatt {

std::unique_ptr<Regressor> fit_forest(const Matrix& data, LearnerOptions& options) {
  settle(options.min_split, 5);
  settle(options.max_features, static_cast<std::uint32_t>(std::max<std::size_t>(1, data.columns / 3)));
  const std::vector<SortedColumn> columns = sort_columns(data);
  std::vector<Tree> trees(settle(options.trees, 200));
  for_each_in_parallel(trees.size(), [&](std::size_t index) {
    Random random = Random(options.seed).fork("forest").fork(index);
    std::vector<std::uint32_t> counts(data.rows());
    for (std::size_t draw = 0; draw < data.rows(); ++draw) ++counts[random.below(data.rows())];
    trees[index] = grow_tree(columns, data.y, counts, options, random).nodes;
    trees[index].shrink_to_fit();
  });
  return std::make_unique<TreeEnsemble>(std::move(trees), TreeEnsemble::Vote::mean);
}

}  // namespace iowatt
