#include "learn/learners.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

#include "core/limits.h"
#include "core/strings.h"
#include "learn/parallel.h"

namespace iowatt {
namespace {

/// The settings that cross-validation chooses among.
class SettingsGrid {
public:
  explicit SettingsGrid(const LearnerOptions& given) : points_{given} {}

  /// Tries each of `values` for a setting that was left out.
  template <class V>
  void vary(std::optional<V> LearnerOptions::*setting, std::initializer_list<std::type_identity_t<V>> values) {
    if (points_[0].*setting) return;
    std::vector<LearnerOptions> points;
    for (LearnerOptions point : points_) {
      for (const V value : std::set<V>(values)) {
        point.*setting = value;
        points.push_back(point);
      }
    }
    points_ = std::move(points);
  }

  const std::vector<LearnerOptions>& points() const { return points_; }

private:
  std::vector<LearnerOptions> points_;
};

struct Learner {
  std::string_view name;
  std::string_view settings;
  std::unique_ptr<Regressor> (*fit)(const Matrix&, LearnerOptions&);
  void (*widen)(SettingsGrid& grid, bool tune, std::uint32_t columns);
};

constexpr Learner all_learners[] = {
    {"ols", "", fit_ols, [](SettingsGrid&, bool, std::uint32_t) {}},
    {"mars", "degree max_terms penalty threshold min_span end_span", fit_mars,
     [](SettingsGrid& grid, bool tune, std::uint32_t) {
       if (tune) grid.vary(&LearnerOptions::degree, {1, 2, 3});
       if (tune) grid.vary(&LearnerOptions::threshold, {1e-3, 1e-5});
       if (tune) grid.vary(&LearnerOptions::end_span, {1, 5, 15});
     }},
    {"cart", "max_depth min_split min_leaf alpha", fit_cart,
     [](SettingsGrid& grid, bool tune, std::uint32_t) {
       if (tune) grid.vary(&LearnerOptions::min_split, {2, 5});
       if (tune) grid.vary(&LearnerOptions::min_leaf, {1, 3, 8});
     }},
    {"forest", "trees max_depth min_split min_leaf max_features", fit_forest,
     [](SettingsGrid& grid, bool tune, std::uint32_t columns) {
       if (tune) grid.vary(&LearnerOptions::max_features, {std::max(1U, columns / 3), (2 * columns + 2) / 3, columns});
       if (tune) grid.vary(&LearnerOptions::min_split, {2, 5});
     }},
    {"adaboost", "trees max_depth min_split min_leaf learning_rate", fit_adaboost,
     [](SettingsGrid& grid, bool tune, std::uint32_t) {
       grid.vary(&LearnerOptions::learning_rate, {0.01, 0.1, 0.3, 1});
       if (tune) grid.vary(&LearnerOptions::max_depth, {1, 4, 10});
     }},
    {"gbdt", "trees max_depth min_leaf learning_rate", fit_gbdt,
     [](SettingsGrid& grid, bool tune, std::uint32_t) {
       if (tune) grid.vary(&LearnerOptions::max_depth, {2, 4, 7});
     }},
};

const Learner& learner_named(std::string_view name) {
  for (const Learner& learner : all_learners) {
    if (equal_ignoring_case(learner.name, name)) return learner;
  }
  throw InputError(unknown_name("model", name, learner_names()));
}

LearnerOptions best_settings(const Learner& learner, const Matrix& data, const LearnerOptions& given) {
  SettingsGrid grid(given);
  learner.widen(grid, given.tune, static_cast<std::uint32_t>(data.columns));
  const std::vector<LearnerOptions>& points = grid.points();
  if (points.size() == 1) return points[0];
  const std::vector<Split> folds = data.tuning_folds(given.seed);
  std::vector<double> errors(points.size());
  for_each_in_parallel(points.size(), [&](std::size_t point) {
    for (const Split& fold : folds) {
      LearnerOptions options = points[point];
      const auto regressor = learner.fit(data.subset(fold.train), options);
      for (const std::uint32_t row : fold.test)
        errors[point] += std::pow(regressor->predict(data.row(row)) - data.y[row], 2);
    }
  });
  return points[static_cast<std::size_t>(std::ranges::min_element(errors) - errors.begin())];
}

FeatureRange range_of_feature(const Dataset& data, std::size_t feature) {
  std::vector<double> values;
  for (std::size_t row = 0; row < data.rows(); ++row) {
    if (const double value = data.row(row)[feature]; !std::isnan(value)) values.push_back(value);
  }
  if (values.empty()) return {};
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::ranges::nth_element(values, middle);
  FeatureRange range{std::ranges::min(values), std::ranges::max(values), *middle};
  if (data.features[feature].is_category()) {
    std::map<double, std::size_t> counts;
    for (const double value : values) ++counts[value];
    range.fill = std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; })->first;
  }
  return range;
}

void append_columns(const Model& model, std::span<const double> row, std::vector<double>& columns) {
  for (std::size_t i = 0; i < row.size(); ++i) {
    const double value = std::isnan(row[i]) ? model.ranges[i].fill : row[i];
    const std::size_t levels = model.features[i].levels.size();
    if (levels <= 2) columns.push_back(value);
    for (std::size_t level = 0; levels > 2 && level < levels; ++level)
      columns.push_back(value == static_cast<double>(level) ? 1 : 0);
  }
}

void check_learnable(const Dataset& data, std::size_t columns) {
  if (data.rows() == 0 || columns == 0) throw InputError("a model needs at least one row and one feature");
  if (columns > limits::model_columns || columns * data.rows() > limits::table_cells) {
    throw InputError(
        fmt::format("with a column for each category, the table is over the limit of {} columns or {} cells: leave out "
                    "the columns of names",
                    limits::model_columns, limits::table_cells));
  }
  const auto too_large = [](double value) { return std::abs(value) > limits::model_value; };
  if (std::ranges::any_of(data.x, too_large) ||
      !std::ranges::all_of(data.y, [&](double y) { return !std::isnan(y) && !too_large(y); })) {
    throw InputError(fmt::format("a value is not a number within the limit of {:g}", limits::model_value));
  }
}

}  // namespace

const Params<LearnerOptions>& learner_params() {
  using O = LearnerOptions;
  static const auto params =
      Params<O>()
          .add("trees", &O::trees, "Trees of a forest or of boosting (200; gbdt keeps the best number up to 300)",
               between(1, 10'000))
          .add("max_depth", &O::max_depth, "Depth of a tree (no limit; 1 for adaboost; 4 for gbdt)", between(1, 10'000))
          .add("min_split", &O::min_split, "Fewest rows that a node needs to be split (5)", at_least(2))
          .add("min_leaf", &O::min_leaf, "Fewest rows in a leaf (1)", at_least(1))
          .add("max_features", &O::max_features, "Features that a forest tries at each split (a third)", at_least(1))
          .add("alpha", &O::alpha, "Mean squared error that a leaf of cart must save (by cross-validation)")
          .add("learning_rate", &O::learning_rate, "Shrinkage of boosting (by cross-validation)", {0, 1, true})
          .add("degree", &O::degree, "Most hinges in a term of mars (2)", between(1, 10))
          .add("max_terms", &O::max_terms, "Terms that mars may add before it prunes (61)", between(1, 301))
          .add("penalty", &O::penalty, "What a knot costs in the GCV of mars (3)", between(0, 1000))
          .add("threshold", &O::threshold, "Gain in R2 below which mars adds no more terms (0.001)", between(0, 1))
          .add("min_span", &O::min_span, "Fewest rows between the knots of mars (1)", at_least(1))
          .add("end_span", &O::end_span,
               "Fewest rows beyond the outer knots of mars (by Friedman's rule), thrice that in a product", at_least(1))
          .add("tune", &O::tune, "Choose the main settings that are not given by cross-validation")
          .add("seed", &O::seed, "Seed of the splits and of the learner (1)");
  return params;
}

Matrix Matrix::subset(std::span<const std::uint32_t> rows) const {
  Matrix part{columns};
  for (const std::uint32_t index : rows) {
    part.x.insert(part.x.end(), row(index), row(index) + columns);
    part.y.push_back(y[index]);
    if (!groups.empty()) part.groups.push_back(groups[index]);
  }
  return part;
}

std::vector<Split> Matrix::tuning_folds(std::uint64_t seed) const {
  const std::size_t distinct = std::set(groups.begin(), groups.end()).size();
  if (distinct > 1) return k_fold_splits(rows(), groups, std::min<std::size_t>(5, distinct), seed);
  return rows() > 1 ? k_fold_splits(rows(), {}, std::min<std::size_t>(5, rows()), seed) : std::vector<Split>();
}

std::vector<std::string> column_names(std::span<const Feature> features) {
  std::vector<std::string> names;
  for (const Feature& feature : features) {
    if (!feature.is_category()) names.push_back(feature.name);
    for (std::size_t level = feature.levels.size() == 2 ? 1 : 0; level < feature.levels.size(); ++level) {
      names.push_back(fmt::format("[{}={}]", feature.name, feature.levels[level]));
    }
  }
  return names;
}

std::vector<std::string> learner_names() {
  std::vector<std::string> names;
  for (const Learner& learner : all_learners) names.emplace_back(learner.name);
  return names;
}

bool learner_takes(std::string_view kind, std::string_view setting) {
  return setting == "seed" || setting == "tune" ||
         std::ranges::count(split(learner_named(kind).settings, ' '), setting) > 0;
}

Model fit_model(std::string_view kind, const Dataset& data, const LearnerOptions& options) {
  const Learner& learner = learner_named(kind);
  Model model{.kind = std::string(learner.name), .target = data.target, .features = data.features, .rows = data.rows()};
  Matrix matrix{.columns = column_names(data.features).size(), .y = data.y, .groups = data.groups};
  check_learnable(data, matrix.columns);
  for (std::size_t feature = 0; feature < data.features.size(); ++feature)
    model.ranges.push_back(range_of_feature(data, feature));
  for (std::size_t row = 0; row < data.rows(); ++row) append_columns(model, data.row(row), matrix.x);
  model.settings = best_settings(learner, matrix, options);
  model.regressor = learner.fit(matrix, model.settings);
  return model;
}

double Model::predict(std::span<const double> row) const {
  if (row.size() != features.size()) throw std::logic_error("a row must have a value for each feature");
  thread_local std::vector<double> columns;
  columns.clear();
  append_columns(*this, row, columns);
  return regressor->predict(columns.data());
}

std::optional<std::vector<double>> Model::knots(std::size_t feature) const {
  return regressor->knots(column_names(std::span(features).first(feature)).size());
}

std::string Model::equation() const {
  const std::string right = regressor->equation(column_names(features));
  return right.empty() ? "" : printable(target) + " = " + right;
}

}  // namespace iowatt
