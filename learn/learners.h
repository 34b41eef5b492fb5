#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "learn/model.h"

namespace iowatt {

/// What a learner fits to: numbers only, none missing. A category is a column of 0 and 1 for each level, or a single
/// one when it has two levels.
struct Matrix {
  std::size_t columns = 0;
  std::vector<double> x;  ///< Row by row.
  std::vector<double> y;
  std::vector<std::uint32_t> groups;

  std::size_t rows() const { return y.size(); }
  const double* row(std::size_t index) const { return x.data() + index * columns; }
  Matrix subset(std::span<const std::uint32_t> rows) const;
  /// The folds that settings are tuned on: five, or as many as the rows allow. None for a single row.
  std::vector<Split> tuning_folds(std::uint64_t seed) const;
};

/// The names of the columns that `features` become: "iops", "[device=ssd]".
std::vector<std::string> column_names(std::span<const Feature> features);

/// A function of the columns of a Matrix: a BasisModel or a TreeEnsemble.
class Regressor {
public:
  virtual ~Regressor() = default;

  virtual double predict(const double* row) const = 0;
  /// The right side of its equation; empty when it has none that people can read.
  virtual std::string equation(std::span<const std::string> /*columns*/) const { return ""; }
  /// The values of a column between which it is a straight line in that column; nothing when it is made of steps.
  virtual std::optional<std::vector<double>> knots(std::size_t /*column*/) const { return std::nullopt; }
};

// Each fills in the options that it reads and that were left out.
std::unique_ptr<Regressor> fit_ols(const Matrix& data, LearnerOptions& options);
std::unique_ptr<Regressor> fit_mars(const Matrix& data, LearnerOptions& options);
std::unique_ptr<Regressor> fit_cart(const Matrix& data, LearnerOptions& options);
std::unique_ptr<Regressor> fit_forest(const Matrix& data, LearnerOptions& options);
std::unique_ptr<Regressor> fit_adaboost(const Matrix& data, LearnerOptions& options);
std::unique_ptr<Regressor> fit_gbdt(const Matrix& data, LearnerOptions& options);

/// The setting, after giving it `fallback` if it had no value.
template <class V>
V settle(std::optional<V>& setting, std::type_identity_t<V> fallback) {
  return *(setting = setting.value_or(fallback));
}

}  // namespace iowatt
