#include "learn/linear/basis_model.h"

#include <fmt/core.h>

#include <cmath>

#include "core/strings.h"

namespace iowatt {
namespace {

std::string hinge_text(const Hinge& hinge, const std::string& name) {
  if (hinge.shape == Hinge::Shape::below) return fmt::format("max(0, {:.10g} - {})", hinge.knot, name);
  std::string excess =
      hinge.knot == 0 ? name : fmt::format("{} {} {:.10g}", name, hinge.knot < 0 ? '+' : '-', std::abs(hinge.knot));
  if (hinge.shape == Hinge::Shape::above) return "max(0, " + excess + ")";
  return hinge.knot == 0 ? excess : "(" + excess + ")";
}

}  // namespace

double BasisModel::predict(const double* row) const {
  double sum = 0;
  for (const BasisTerm& term : terms_) {
    double product = term.coefficient;
    for (const Hinge& hinge : term.hinges) product *= hinge.at(row);
    sum += product;
  }
  return sum;
}

std::optional<std::vector<double>> BasisModel::knots(std::size_t column) const {
  std::vector<double> knots;
  for (const BasisTerm& term : terms_) {
    for (const Hinge& hinge : term.hinges) {
      if (hinge.column == column && hinge.shape != Hinge::Shape::linear) knots.push_back(hinge.knot);
    }
  }
  return knots;
}

std::string BasisModel::equation(std::span<const std::string> columns) const {
  std::string text;
  for (const BasisTerm& term : terms_) {
    text += text.empty() ? fmt::format("{:.10g}", term.coefficient)
                         : fmt::format("\n  {} {:.10g}", term.coefficient < 0 ? '-' : '+', std::abs(term.coefficient));
    for (const Hinge& hinge : term.hinges) text += " * " + hinge_text(hinge, printable(columns[hinge.column]));
  }
  return text;
}

}  // namespace iowatt
