#pragma once

#include <span>
#include <vector>

namespace iowatt {

struct LeastSquares {
  std::vector<double> coefficients;  ///< 0 for a column that the others already explain.
  double squared_error = 0;
  std::vector<double> removal_costs;  ///< What the error would rise by without each column.
};

/// By QR with column pivoting. `columns` holds them one after the other, each as long as `y`.
LeastSquares solve_least_squares(std::span<const double> columns, std::span<const double> y);

}  // namespace iowatt
