// Gradient boosting by XGBoost. The library is loaded on first use, so that no other command pays for starting it.
#include <dlfcn.h>
#include <fmt/core.h>
#include <xgboost/c_api.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <numeric>

#include "learn/parallel.h"
#include "learn/sorted_columns.h"
#include "learn/trees/tree_ensemble.h"

namespace iowatt {
namespace {

void* xgboost_symbol(const char* name) {
  static void* const library = []() -> void* {
    // Debian keeps the version 0 in the name. XGBoost's own builds have their major version there, or none.
    for (const char* version : {".0", ".3", ".2", ".1", ""}) {
      if (void* const found = dlopen(fmt::format("libxgboost.so{}", version).c_str(), RTLD_NOW)) return found;
    }
    return nullptr;
  }();
  void* const symbol = library != nullptr ? dlsym(library, name) : nullptr;
  if (symbol == nullptr) throw RunError("gbdt needs XGBoost 1.7 to 3: install Debian's libxgboost0");
  return symbol;
}

#define IOWATT_XGBOOST(function) reinterpret_cast<decltype(&(function))>(xgboost_symbol(#function))

void check_xgboost(int status) {
  if (status != 0) throw RunError(fmt::format("XGBoost failed: {}", IOWATT_XGBOOST(XGBGetLastError)()));
}

/// XGBoost computes in single precision. It is given ranks for features and a target of unit spread, so that nothing
/// is lost, and its trees are scaled back.
class Booster {
public:
  explicit Booster(const Matrix& data) : data_(data), sorted_(sort_columns(data)) {
    mean_ = std::accumulate(data.y.begin(), data.y.end(), 0.0) / static_cast<double>(data.rows());
    for (const double y : data.y) spread_ += std::abs(y - mean_) / static_cast<double>(data.rows());
  }

  /// The first tree is a leaf that holds the mean.
  std::vector<Tree> boost(const LearnerOptions& options, double rate, std::uint32_t rounds) const {
    std::vector<Tree> trees = {{TreeNode::leaf(0, mean_)}};
    if (spread_ == 0) return trees;
    const Handle matrix = make_matrix();
    void* raw = nullptr;
    void* const matrices[] = {matrix.get()};
    check_xgboost(IOWATT_XGBOOST(XGBoosterCreate)(matrices, 1, &raw));
    const Handle booster(raw, IOWATT_XGBOOST(XGBoosterFree));
    const std::pair<const char*, std::string> settings[] = {
        {"objective", "reg:squarederror"},
        {"tree_method", "hist"},
        {"max_bin", "512"},
        {"base_score", "0"},
        {"nthread", "1"},
        {"verbosity", "0"},
        {"eta", fmt::format("{}", rate)},
        {"max_depth", std::to_string(std::min(*options.max_depth, 30U))},
        {"min_child_weight", std::to_string(options.min_leaf.value_or(1))}};
    for (const auto& [name, value] : settings)
      check_xgboost(IOWATT_XGBOOST(XGBoosterSetParam)(raw, name, value.c_str()));
    const auto update = IOWATT_XGBOOST(XGBoosterUpdateOneIter);
    for (std::uint32_t round = 0; round < rounds; ++round)
      check_xgboost(update(raw, static_cast<int>(round), matrix.get()));

    bst_ulong length = 0;
    const char* text = nullptr;
    check_xgboost(IOWATT_XGBOOST(XGBoosterSaveModelToBuffer)(raw, R"({"format": "json"})", &length, &text));
    const nlohmann::json model = nlohmann::json::parse(text, text + length);
    for (const auto& tree : model.at("learner").at("gradient_booster").at("model").at("trees"))
      trees.push_back(convert(tree));
    return trees;
  }

private:
  using Handle = std::unique_ptr<void, int (*)(void*)>;

  Handle make_matrix() const {
    std::vector<float> ranks(data_.x.size());
    for (std::size_t column = 0; column < data_.columns; ++column) {
      for (const auto [row, rank] : sorted_[column].entries)
        ranks[row * data_.columns + column] = static_cast<float>(rank);
    }
    std::vector<float> labels;
    for (const double y : data_.y) labels.push_back(static_cast<float>((y - mean_) / spread_));
    void* raw = nullptr;
    check_xgboost(IOWATT_XGBOOST(XGDMatrixCreateFromMat_omp)(ranks.data(), data_.rows(), data_.columns, NAN, &raw, 1));
    Handle matrix(raw, IOWATT_XGBOOST(XGDMatrixFree));
    check_xgboost(IOWATT_XGBOOST(XGDMatrixSetFloatInfo)(raw, "label", labels.data(), labels.size()));
    return matrix;
  }

  /// In XGBoost a row goes left when it is below the condition, and a leaf's condition is its value.
  Tree convert(const nlohmann::json& source) const {
    Tree tree;
    std::vector<std::size_t> origins = {0};
    for (std::size_t i = 0; i < origins.size(); ++i) {
      const auto field = [&, origin = origins[i]](const char* name) {
        return source.at(name).at(origin).get<double>();
      };
      if (field("left_children") < 0) {
        tree.push_back(TreeNode::leaf(i, field("split_conditions") * spread_));
        continue;
      }
      const auto column = static_cast<std::size_t>(field("split_indices"));
      const auto highest = static_cast<double>(sorted_[column].values.size() - 1);
      const auto right = static_cast<std::uint32_t>(std::clamp(std::ceil(field("split_conditions")), 1.0, highest));
      tree.push_back(TreeNode::split(column, sorted_[column].between(right - 1, right), origins.size()));
      for (const char* side : {"left_children", "right_children"})
        origins.push_back(static_cast<std::size_t>(field(side)));
    }
    return tree;
  }

  const Matrix& data_;
  std::vector<SortedColumn> sorted_;
  double mean_ = 0;
  double spread_ = 0;
};

/// Chooses the learning rate and the number of trees, where they are left out, by the error after each round.
void tune_boosting(const Matrix& data, LearnerOptions& options) {
  const std::vector<double> rates =
      options.learning_rate ? std::vector{*options.learning_rate} : std::vector{0.05, 0.1, 0.3};
  const std::uint32_t rounds = options.trees.value_or(300);
  const std::vector<Split> folds = data.tuning_folds(options.seed);
  std::vector<std::vector<double>> errors(rates.size() * folds.size(), std::vector<double>(rounds + 1));
  for_each_in_parallel(errors.size(), [&](std::size_t trial) {
    const Split& fold = folds[trial % folds.size()];
    const std::vector<Tree> trees =
        Booster(data.subset(fold.train)).boost(options, rates[trial / folds.size()], rounds);
    for (const std::uint32_t row : fold.test) {
      double error = -data.y[row];
      for (std::size_t round = 0; round <= rounds; ++round) {
        if (round < trees.size()) error += predict_by_tree(trees[round], data.row(row));
        errors[trial][round] += error * error;
      }
    }
  });
  double least = INFINITY;
  const std::uint32_t fewest = options.trees.value_or(1);
  for (std::size_t rate = 0; rate < rates.size(); ++rate) {
    for (std::uint32_t round = fewest; round <= rounds; ++round) {
      double error = 0;
      for (std::size_t fold = 0; fold < folds.size(); ++fold) error += errors[rate * folds.size() + fold][round];
      if (error >= least) continue;
      least = error;
      options.learning_rate = rates[rate];
      options.trees = round;
    }
  }
}

}  // namespace

std::unique_ptr<Regressor> fit_gbdt(const Matrix& data, LearnerOptions& options) {
  settle(options.max_depth, 4);
  if (!options.trees || !options.learning_rate) tune_boosting(data, options);
  return std::make_unique<TreeEnsemble>(Booster(data).boost(options, *options.learning_rate, *options.trees),
                                        TreeEnsemble::Vote::sum);
}

}  // namespace iowatt
