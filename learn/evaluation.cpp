#include "learn/evaluation.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "learn/parallel.h"

namespace iowatt {
namespace {

constexpr std::size_t importance_shuffles = 3;

std::vector<double> predictions_for(const Model& model, const Dataset& data) {
  std::vector<double> predicted;
  for (std::size_t row = 0; row < data.rows(); ++row) predicted.push_back(model.predict(data.row(row)));
  return predicted;
}

/// For each feature, the predictions with its values shuffled, once for each shuffle.
std::vector<std::vector<double>> shuffled_predictions(const Model& model, const Dataset& test, std::uint64_t seed) {
  std::vector<std::vector<double>> all;
  for (std::size_t trial = 0; trial < test.features.size() * importance_shuffles; ++trial) {
    const std::size_t feature = trial / importance_shuffles;
    const RowIndices order = shuffled_indices(test.rows(), seed + trial);
    Dataset shuffled = test;
    for (std::size_t row = 0; row < test.rows(); ++row)
      shuffled.x[row * test.features.size() + feature] = test.row(order[row])[feature];
    all.push_back(predictions_for(model, shuffled));
  }
  return all;
}

}  // namespace

Scores score_predictions(std::span<const double> truth, std::span<const double> predicted) {
  if (truth.empty()) return {};
  const auto count = static_cast<double>(truth.size());
  const double mean = std::accumulate(truth.begin(), truth.end(), 0.0) / count;
  double absolute = 0;
  double squared = 0;
  double variation = 0;
  for (std::size_t i = 0; i < truth.size(); ++i) {
    absolute += std::abs(predicted[i] - truth[i]);
    squared += std::pow(predicted[i] - truth[i], 2);
    variation += std::pow(truth[i] - mean, 2);
  }
  const double range = std::ranges::max(truth) - std::ranges::min(truth);
  const double rmse = std::sqrt(squared / count);
  if (range == 0 || variation == 0) return {rmse <= 1e-12 * std::abs(mean) ? 1.0 : 0.0, absolute / count, rmse, 0};
  return {1 - squared / variation, absolute / count, rmse, rmse / range};
}

Scores score_model(const Model& model, const Dataset& data) {
  return score_predictions(data.y, predictions_for(model, data));
}

Evaluation evaluate(std::string_view kind, const Dataset& data, const LearnerOptions& options,
                    std::span<const Split> splits, bool with_importance) {
  // For each split: the truth, the predictions, then those with a feature shuffled.
  std::vector<std::vector<std::vector<double>>> outcomes(splits.size());
  for_each_in_parallel(splits.size(), [&](std::size_t split) {
    const Model model = fit_model(kind, data.subset(splits[split].train), options);
    const Dataset test = data.subset(splits[split].test);
    outcomes[split] = {test.y, predictions_for(model, test)};
    if (!with_importance) return;
    for (auto& predicted : shuffled_predictions(model, test, options.seed))
      outcomes[split].push_back(std::move(predicted));
  });

  Evaluation evaluation;
  std::vector<std::vector<double>> pooled(outcomes.at(0).size());
  for (const auto& outcome : outcomes) {
    evaluation.by_split.push_back(score_predictions(outcome[0], outcome[1]));
    for (std::size_t i = 0; i < pooled.size(); ++i)
      pooled[i].insert(pooled[i].end(), outcome[i].begin(), outcome[i].end());
  }
  evaluation.scores = score_predictions(pooled[0], pooled[1]);
  evaluation.importance.resize((pooled.size() - 2) / importance_shuffles);
  for (std::size_t trial = 0; trial + 2 < pooled.size(); ++trial) {
    evaluation.importance[trial / importance_shuffles] +=
        (evaluation.scores.r2 - score_predictions(pooled[0], pooled[trial + 2]).r2) / importance_shuffles;
  }
  return evaluation;
}

std::vector<CurvePoint> learning_curve(std::string_view kind, const Dataset& data, const LearnerOptions& options,
                                       std::span<const Split> splits, std::span<const double> shares) {
  std::vector<CurvePoint> curve;
  for (const double share : shares) {
    std::vector<Split> smaller;
    for (const Split& split : splits) {
      RowIndices train = shuffled_indices(split.train.size(), options.seed);
      train.resize(std::clamp<std::size_t>(
          static_cast<std::size_t>(std::llround(share * static_cast<double>(train.size()))), 1, train.size()));
      std::ranges::sort(train);
      for (std::uint32_t& row : train) row = split.train[row];
      smaller.push_back({std::move(train), split.test});
    }
    curve.push_back({smaller.at(0).train.size(), evaluate(kind, data, options, smaller).scores});
  }
  return curve;
}

}  // namespace iowatt
