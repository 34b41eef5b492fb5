#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "learn/model.h"

namespace iowatt {

struct Scores {
  double r2 = 0;
  double mae = 0;
  double rmse = 0;
  double nrmse = 0;  ///< The RMSE over the range of the true values, as Dartois et al. define it.
};

/// When the true values are all the same, R2 is 1 for no error and else 0, and the NRMSE is 0.
Scores score_predictions(std::span<const double> truth, std::span<const double> predicted);
Scores score_model(const Model& model, const Dataset& data);

/// How a learner does on rows that it has not seen. Whatever it tunes, it tunes within each training set.
struct Evaluation {
  Scores scores;  ///< Of the test rows of all splits together.
  std::vector<Scores> by_split;
  /// For each feature, how much the test error (squared) rises when its values are shuffled, as a share of the
  /// target's variance: the fall in R2.
  std::vector<double> importance;
};

Evaluation evaluate(std::string_view kind, const Dataset& data, const LearnerOptions& options,
                    std::span<const Split> splits, bool with_importance = false);

struct CurvePoint {
  std::size_t rows = 0;  ///< Trained on, in the first split.
  Scores scores;
};

/// The same test rows, after training on each of these shares of the training rows.
std::vector<CurvePoint> learning_curve(std::string_view kind, const Dataset& data, const LearnerOptions& options,
                                       std::span<const Split> splits, std::span<const double> shares);

}  // namespace iowatt
