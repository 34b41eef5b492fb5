#pragma once

#include <algorithm>
#include <vector>

#include "learn/learners.h"

namespace iowatt {

struct Hinge {
  enum class Shape { above, below, linear };  ///< max(0, x - knot), max(0, knot - x), x - knot.

  std::uint32_t column = 0;
  double knot = 0;
  Shape shape = Shape::linear;

  double at(const double* row) const {
    const double excess = row[column] - knot;
    return shape == Shape::linear ? excess : std::max(0.0, shape == Shape::above ? excess : -excess);
  }
};

/// A coefficient times a product of hinges. The intercept has none.
struct BasisTerm {
  double coefficient = 0;
  std::vector<Hinge> hinges;
};

/// A sum of terms: what OLS and MARS fit.
class BasisModel : public Regressor {
public:
  explicit BasisModel(std::vector<BasisTerm> terms) : terms_(std::move(terms)) {}

  double predict(const double* row) const override;
  std::string equation(std::span<const std::string> columns) const override;
  std::optional<std::vector<double>> knots(std::size_t column) const override;
  const std::vector<BasisTerm>& terms() const { return terms_; }

private:
  std::vector<BasisTerm> terms_;
};

}  // namespace iowatt
