#include <numeric>

#include "learn/linear/basis_model.h"
#include "learn/linear/least_squares.h"

namespace iowatt {
namespace {

/// Subtracts the mean and returns it. Values that are all the same become exactly 0.
double centre(std::span<double> values) {
  const double first = values[0];
  for (double& value : values) value -= first;
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
  for (double& value : values) value -= mean;
  return first + mean;
}

}  // namespace

std::unique_ptr<Regressor> fit_ols(const Matrix& data, LearnerOptions& /*options*/) {
  std::vector<double> columns;
  std::vector<double> means;
  for (std::size_t column = 0; column < data.columns; ++column) {
    for (std::size_t row = 0; row < data.rows(); ++row) columns.push_back(data.row(row)[column]);
    means.push_back(centre(std::span(columns).last(data.rows())));
  }
  std::vector<double> y = data.y;
  std::vector<BasisTerm> terms(1, {centre(y)});
  const std::vector<double> slopes = solve_least_squares(columns, y).coefficients;
  for (std::uint32_t column = 0; column < data.columns; ++column) {
    terms[0].coefficient -= slopes[column] * means[column];
    if (slopes[column] != 0) terms.push_back({slopes[column], {Hinge{column}}});
  }
  return std::make_unique<BasisModel>(std::move(terms));
}

}  // namespace iowatt
