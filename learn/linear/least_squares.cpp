#include "learn/linear/least_squares.h"

#include <Eigen/QR>

namespace iowatt {

LeastSquares solve_least_squares(std::span<const double> columns, std::span<const double> y) {
  const auto rows = static_cast<Eigen::Index>(y.size());
  const auto count = static_cast<Eigen::Index>(columns.size() / y.size());
  Eigen::MatrixXd matrix = Eigen::Map<const Eigen::MatrixXd>(columns.data(), rows, count);
  // At one scale, so that the rank does not depend on units.
  Eigen::VectorXd scales(count);
  for (Eigen::Index j = 0; j < count; ++j) {
    const double norm = matrix.col(j).norm();
    scales[j] = norm > 0 ? 1 / norm : 0;
    matrix.col(j) *= scales[j];
  }
  Eigen::ColPivHouseholderQR<Eigen::MatrixXd> qr(matrix);
  qr.setThreshold(1e-11);
  const Eigen::Index rank = qr.rank();

  Eigen::VectorXd rotated = Eigen::Map<const Eigen::VectorXd>(y.data(), rows);
  rotated.applyOnTheLeft(qr.householderQ().setLength(rank).adjoint());
  const auto triangle = qr.matrixR().topLeftCorner(rank, rank).triangularView<Eigen::Upper>();
  const Eigen::VectorXd solution = triangle.solve(rotated.head(rank));
  const Eigen::MatrixXd inverse = triangle.solve(Eigen::MatrixXd::Identity(rank, rank));

  const std::vector<double> zeros(static_cast<std::size_t>(count));
  LeastSquares result{zeros, rotated.tail(rows - rank).squaredNorm(), zeros};
  for (Eigen::Index i = 0; i < rank; ++i) {
    const Eigen::Index column = qr.colsPermutation().indices()[i];
    result.coefficients[static_cast<std::size_t>(column)] = solution[i] * scales[column];
    result.removal_costs[static_cast<std::size_t>(column)] = solution[i] * solution[i] / inverse.row(i).squaredNorm();
  }
  return result;
}

}  // namespace iowatt
