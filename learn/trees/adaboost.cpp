// AdaBoost.R2 with the linear loss: Drucker, "Improving Regressors using Boosting Techniques" (1997).
#include <algorithm>
#include <cmath>
#include <numeric>

#include "learn/trees/tree_grower.h"

namespace iowatt {
namespace {

/// How often each row comes up in as many draws as there are rows. The draws are made in rising order, as sums of
/// exponential gaps, so that one pass places them all.
std::vector<std::uint32_t> draw_by_weight(const std::vector<double>& weights, Random& random) {
  std::vector<double> draws(weights.size());
  double end = 0;
  for (double& draw : draws) draw = end += random.exponential(1);
  end += random.exponential(1);
  std::vector<std::uint32_t> counts(weights.size());
  std::size_t row = 0;
  double reach = weights[0] * end;
  for (const double draw : draws) {
    while (draw >= reach && row + 1 < weights.size()) reach += weights[++row] * end;
    ++counts[row];
  }
  return counts;
}

}  // namespace

std::unique_ptr<Regressor> fit_adaboost(const Matrix& data, LearnerOptions& options) {
  settle(options.trees, 200);
  settle(options.max_depth, 1);
  const double rate = settle(options.learning_rate, 1);
  LearnerOptions tree_options = options;
  tree_options.max_features.reset();
  const std::vector<SortedColumn> columns = sort_columns(data);
  Random random = Random(options.seed).fork("adaboost");
  std::vector<double> weights(data.rows(), 1 / static_cast<double>(data.rows()));
  std::vector<double> losses(data.rows());
  std::vector<Tree> trees;
  std::vector<double> votes;
  while (trees.size() < *options.trees) {
    Tree tree = grow_tree(columns, data.y, draw_by_weight(weights, random), tree_options, random).nodes;
    for (std::size_t row = 0; row < data.rows(); ++row)
      losses[row] = std::abs(predict_by_tree(tree, data.row(row)) - data.y[row]);
    const double worst = std::ranges::max(losses);
    const double loss = worst > 0 ? std::inner_product(losses.begin(), losses.end(), weights.begin(), 0.0) / worst : 0;
    // A tree that is no better than chance ends the boosting, and one without error is the whole model.
    if (loss >= 0.5 && !trees.empty()) break;
    if (loss >= 0.5 || loss < 1e-300)
      return std::make_unique<TreeEnsemble>(std::vector<Tree>(1, tree), TreeEnsemble::Vote::mean);
    trees.push_back(std::move(tree));
    votes.push_back(rate * std::log((1 - loss) / loss));
    double sum = 0;
    for (std::size_t row = 0; row < data.rows(); ++row)
      sum += weights[row] *= std::exp(votes.back() * (losses[row] / worst - 1));
    if (!(sum > 0)) break;
    for (double& weight : weights) weight /= sum;
  }
  return std::make_unique<TreeEnsemble>(std::move(trees), TreeEnsemble::Vote::weighted_median, std::move(votes));
}

}  // namespace iowatt
