// Breiman, Friedman, Olshen and Stone, "Classification and Regression Trees" (1984).
#include <algorithm>
#include <cmath>

#include "learn/trees/tree_grower.h"

namespace iowatt {
namespace {

GrownTree grow_whole_tree(const Matrix& data, LearnerOptions options) {
  options.max_features.reset();
  Random random = Random(options.seed).fork("cart");
  return grow_tree(sort_columns(data), data.y, std::vector<std::uint32_t>(data.rows(), 1), options, random);
}

/// The subtree with the least squared error plus `leaf_cost` for each leaf.
Tree prune_tree(const GrownTree& grown, double leaf_cost) {
  std::vector<double> worth(grown.nodes.size());
  for (std::size_t i = grown.nodes.size(); i-- > 0;) {
    const TreeNode& node = grown.nodes[i];
    if (node.splits != 0)
      worth[i] = std::max(0.0, grown.gains[i] - leaf_cost + worth[node.left] + worth[node.left + 1]);
  }
  Tree tree;
  std::vector<std::size_t> origins = {0};
  for (std::size_t i = 0; i < origins.size(); ++i) {
    const std::size_t origin = origins[i];
    const TreeNode& node = grown.nodes[origin];
    tree.push_back(worth[origin] > 0 ? TreeNode::split(node.column, node.value, origins.size())
                                     : TreeNode::leaf(i, grown.means[origin]));
    if (worth[origin] <= 0) continue;
    origins.push_back(node.left);
    origins.push_back(node.left + 1);
  }
  return tree;
}

double cross_validated_alpha(const Matrix& data, const LearnerOptions& options, const GrownTree& whole) {
  std::vector<double> alphas(48);
  const double largest = std::ranges::max(whole.gains) / static_cast<double>(data.rows());
  for (std::size_t i = 0; i + 1 < alphas.size(); ++i) alphas[i] = 2 * largest * std::pow(0.7, i);
  std::vector<double> errors(alphas.size());
  for (const Split& fold : data.tuning_folds(options.seed)) {
    const GrownTree grown = grow_whole_tree(data.subset(fold.train), options);
    for (std::size_t i = 0; i < alphas.size(); ++i) {
      const Tree tree = prune_tree(grown, alphas[i] * static_cast<double>(fold.train.size()));
      for (const std::uint32_t row : fold.test)
        errors[i] += std::pow(predict_by_tree(tree, data.row(row)) - data.y[row], 2);
    }
  }
  return alphas[static_cast<std::size_t>(std::ranges::min_element(errors) - errors.begin())];
}

}  // namespace

std::unique_ptr<Regressor> fit_cart(const Matrix& data, LearnerOptions& options) {
  settle(options.min_split, 5);
  const GrownTree grown = grow_whole_tree(data, options);
  if (!options.alpha) options.alpha = cross_validated_alpha(data, options, grown);
  std::vector<Tree> trees = {prune_tree(grown, *options.alpha * static_cast<double>(data.rows()))};
  return std::make_unique<TreeEnsemble>(std::move(trees), TreeEnsemble::Vote::mean);
}

}  // namespace iowatt
