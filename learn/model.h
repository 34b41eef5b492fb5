#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/params.h"
#include "learn/dataset.h"

namespace iowatt {

/// The settings of every learner. One that is left out takes the learner's default, which may be to find it by 5-fold
/// cross-validation.
struct LearnerOptions {
  std::optional<std::uint32_t> trees;
  std::optional<std::uint32_t> max_depth;
  std::optional<std::uint32_t> min_split;
  std::optional<std::uint32_t> min_leaf;
  std::optional<std::uint32_t> max_features;
  std::optional<double> alpha;
  std::optional<double> learning_rate;
  std::optional<std::uint32_t> degree;
  std::optional<std::uint32_t> max_terms;
  std::optional<double> penalty;
  std::optional<double> threshold;
  std::optional<std::uint32_t> min_span;
  std::optional<std::uint32_t> end_span;
  bool tune = false;
  std::uint64_t seed = 1;
};

const Params<LearnerOptions>& learner_params();

/// What a feature was in training.
struct FeatureRange {
  double low = 0;
  double high = 0;
  double fill = 0;  ///< The median, or the commonest category: it stands in for a missing value.
};

class Regressor;

/// A fitted model. It never changes, is cheap to copy, and any number of threads may use it.
struct Model {
  std::string kind;
  std::string target;
  std::vector<Feature> features;
  std::vector<FeatureRange> ranges;
  LearnerOptions settings;  ///< With what was left out filled in.
  std::uint64_t rows = 0;
  std::shared_ptr<const Regressor> regressor;

  /// `row` has a value for each feature. It allocates nothing once a thread has called it.
  double predict(std::span<const double> row) const;
  /// "target = ..." for OLS and MARS; empty for trees.
  std::string equation() const;
  /// For OLS and MARS, the values of a feature between which the prediction is a straight line in it, in no order.
  std::optional<std::vector<double>> knots(std::size_t feature) const;
};

/// ols, mars, cart, forest, adaboost, gbdt.
std::vector<std::string> learner_names();

/// Whether a learner reads the setting of this name.
bool learner_takes(std::string_view kind, std::string_view setting);

/// The same data, options and seed give the same model on any number of threads. Throws InputError.
Model fit_model(std::string_view kind, const Dataset& data, const LearnerOptions& options = {});

/// Versioned JSON that loads to identical predictions. Loading throws InputError.
std::string model_text(const Model& model);
Model parse_model(std::string_view text, const std::string& name);
void save_model(const Model& model, const std::string& path);
Model load_model(const std::string& path);

}  // namespace iowatt
