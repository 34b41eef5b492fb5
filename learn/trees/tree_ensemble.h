#pragma once

#include <cstdint>
#include <vector>

#include "learn/learners.h"

namespace iowatt {

struct TreeNode {
  double value = 0;        ///< A leaf's prediction, or the threshold above which a row goes right.
  std::uint32_t left = 0;  ///< The right child follows it. A leaf names itself, so that a walk may go on in step.
  std::uint16_t column = 0;
  std::uint16_t splits = 0;  ///< 1, or 0 for a leaf.

  static TreeNode leaf(std::size_t index, double value) { return {value, static_cast<std::uint32_t>(index)}; }
  static TreeNode split(std::size_t column, double threshold, std::size_t left) {
    return {threshold, static_cast<std::uint32_t>(left), static_cast<std::uint16_t>(column), 1};
  }
  std::uint32_t next(const double* row) const {
    return left + (static_cast<std::uint32_t>(row[column] > value) & splits);
  }
};

/// The root is first, and children come after their parent.
using Tree = std::vector<TreeNode>;

inline double predict_by_tree(const Tree& tree, const double* row) {
  const TreeNode* node = tree.data();
  while (node->splits != 0) node = &tree[node->next(row)];
  return node->value;
}

/// The form that CART, forests and both kinds of boosting share.
class TreeEnsemble : public Regressor {
public:
  enum class Vote { mean, sum, weighted_median };

  /// `weights` are for the median, one for each tree.
  TreeEnsemble(std::vector<Tree> trees, Vote vote, std::vector<double> weights = {})
      : trees_(std::move(trees)), vote_(vote), weights_(std::move(weights)) {}

  double predict(const double* row) const override;

  const std::vector<Tree>& trees() const { return trees_; }
  Vote vote() const { return vote_; }
  const std::vector<double>& weights() const { return weights_; }

private:
  template <class Take>
  void for_each_leaf(const double* row, Take take) const;

  std::vector<Tree> trees_;
  Vote vote_;
  std::vector<double> weights_;
};

}  // namespace iowatt
