#include "learn/trees/tree_ensemble.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace iowatt {

// Several trees are walked in step and without branches, so that their cache misses overlap.
template <class Take>
void TreeEnsemble::for_each_leaf(const double* row, Take take) const {
  constexpr std::size_t lanes = 20;
  std::size_t first = 0;
  for (; first + lanes <= trees_.size(); first += lanes) {
    std::array<const TreeNode*, lanes> roots{};
    for (std::size_t lane = 0; lane < lanes; ++lane) roots[lane] = trees_[first + lane].data();
    std::array<const TreeNode*, lanes> nodes = roots;
    for (unsigned walking = 1; walking != 0;) {
      walking = 0;
#pragma GCC unroll 20
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        walking |= nodes[lane]->splits;
        nodes[lane] = roots[lane] + nodes[lane]->next(row);
      }
    }
    for (const TreeNode* leaf : nodes) take(leaf->value);
  }
  for (; first < trees_.size(); ++first) take(predict_by_tree(trees_[first], row));
}

double TreeEnsemble::predict(const double* row) const {
  if (vote_ != Vote::weighted_median) {
    double sum = 0;
    for_each_leaf(row, [&](double value) { sum += value; });
    return vote_ == Vote::sum ? sum : sum / static_cast<double>(trees_.size());
  }
  thread_local std::vector<std::pair<double, double>> votes;
  votes.clear();
  for_each_leaf(row, [&](double value) { votes.emplace_back(value, weights_[votes.size()]); });
  std::sort(votes.begin(), votes.end());
  double wanted = std::accumulate(weights_.begin(), weights_.end(), 0.0) / 2;
  for (const auto& [value, weight] : votes) {
    if ((wanted -= weight) <= 0) return value;
  }
  return votes.back().first;
}

}  // namespace iowatt
