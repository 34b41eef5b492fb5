// Friedman, "Multivariate Adaptive Regression Splines" (1991).
#include <algorithm>
#include <cmath>
#include <numeric>

#include "learn/linear/basis_model.h"
#include "learn/linear/least_squares.h"
#include "learn/sorted_columns.h"

namespace iowatt {
namespace {

using Vector = std::vector<double>;

/// A candidate that keeps less than this share of its length once the model is taken out of it is already in the model.
constexpr double least_new_share = 1e-9;
/// Knots tried for one parent and column. More rows than this widen the span between them.
constexpr std::size_t most_knots = 1000;

double dot(const Vector& a, const Vector& b) { return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0); }

/// The candidates h = parent * max(0, x - knot) for one parent and column, with what of each lies outside the model.
/// That is updated as terms come in, so a step costs one pass over the rows and not one for each term.
class KnotSearch {
public:
  KnotSearch(const SortedColumn& sorted, std::uint32_t column, const Vector& parent, const Vector& residual,
             std::size_t min_span, std::size_t end_span)
      : sorted_(&sorted), column_(column) {
    place_knots(parent, min_span, end_span);
    if (knots_.empty()) return;
    // With d = x - knot over the rows above the knot: the sums of parent^2 times 1, d and d^2.
    double weight = 0;
    double first_moment = 0;
    double second_moment = 0;
    double last_value = sorted.values.back();
    std::size_t end = sorted.entries.size();
    for (Knot& knot : knots_) {
      const double step = last_value - knot.value;
      second_moment += step * (2 * first_moment + step * weight);
      first_moment += step * weight;
      for (; end > knot.above; --end) {
        const auto [row, rank] = sorted.entries[end - 1];
        const double excess = sorted.values[rank] - knot.value;
        const double square = parent[row] * parent[row];
        weight += square;
        first_moment += square * excess;
        second_moment += square * excess * excess;
      }
      knot.length = knot.own = second_moment;
      knot.with_line = second_moment + (knot.value - knots_.back().value) * first_moment;
      last_value = knot.value;
    }
    Vector weighted(parent.size());
    for (std::size_t row = 0; row < parent.size(); ++row) weighted[row] = parent[row] * residual[row];
    project(weighted);
    for (Knot& knot : knots_) knot.with_residual = knot.projection;
  }

  /// Takes a unit vector q of the model out of the candidates. `weighted` is q times the parent, and `explained` is
  /// what q has just taken from the residual.
  void take_out(const Vector& weighted, double explained) {
    if (knots_.empty()) return;
    project(weighted);
    const double line = knots_.back().projection;
    for (Knot& knot : knots_) {
      knot.own -= knot.projection * knot.projection;
      knot.with_line -= knot.projection * line;
      knot.with_residual -= knot.projection * explained;
    }
  }

  struct Choice {
    double gain = 0;  ///< The fall in the squared error.
    Hinge hinge;
    KnotSearch* search = nullptr;
  };

  /// A pair of hinges spans the same as one of them and the straight line, which is the hinge at the lowest knot.
  Choice best() {
    if (knots_.empty()) return {};
    const Knot& line = knots_.back();
    const double per_line = line.own > least_new_share * line.length ? 1 / line.own : 0;
    const double line_gain = line.with_residual * line.with_residual * per_line;
    Choice choice{line_gain, {column_, line.value, Hinge::Shape::linear}, this};
    for (const Knot& knot : std::span(knots_).first(knots_.size() - 1)) {
      const double own = knot.own - knot.with_line * knot.with_line * per_line;
      const double with_residual = knot.with_residual - knot.with_line * line.with_residual * per_line;
      if (own <= least_new_share * knot.length) continue;
      const double gain = line_gain + with_residual * with_residual / own;
      if (gain > choice.gain * (1 + 1e-9)) choice = {gain, {column_, knot.value, Hinge::Shape::above}, this};
    }
    return choice;
  }

  void give_up() { knots_.clear(); }

private:
  /// Dot products of a candidate: with itself before and after the model is taken out, and with others after.
  struct Knot {
    double value = 0;
    std::size_t above = 0;  ///< The entries from here on lie above it.
    double length = 0;
    double own = 0;
    double with_line = 0;
    double with_residual = 0;
    double projection = 0;
  };

  /// From the highest down. The last is the least value at which the parent is not 0.
  void place_knots(const Vector& parent, std::size_t min_span, std::size_t end_span) {
    const auto& entries = sorted_->entries;
    const auto active =
        static_cast<std::size_t>(std::ranges::count_if(parent, [](double value) { return value != 0; }));
    min_span = std::max(min_span, active / most_knots + 1);
    std::size_t seen = 0;
    std::size_t next = end_span;
    for (std::size_t end = entries.size(), start = end; end > 0 && seen < active; end = start) {
      std::size_t tied = 0;
      for (; start > 0 && entries[start - 1].rank == entries[end - 1].rank; --start)
        tied += parent[entries[start - 1].row] != 0 ? 1U : 0U;
      const std::size_t below = active - seen - tied;
      if (tied > 0 && seen > 0 && (below == 0 || (seen >= next && below >= end_span))) {
        knots_.push_back({sorted_->values[entries[start].rank], end});
        next = seen + min_span;
      }
      seen += tied;
    }
  }

  /// Sets each knot's projection to the sum of weighted * max(0, x - knot).
  void project(const Vector& weighted) {
    const SortedColumn::Entry* const entries = sorted_->entries.data();
    const double* const values = sorted_->values.data();
    double weight = 0;
    double sum = 0;
    double last_value = sorted_->values.back();
    std::size_t end = sorted_->entries.size();
    for (Knot& knot : knots_) {
      sum += (last_value - knot.value) * weight;
      for (; end > knot.above; --end) {
        const double value = weighted[entries[end - 1].row];
        weight += value;
        sum += value * (values[entries[end - 1].rank] - knot.value);
      }
      knot.projection = sum;
      last_value = knot.value;
    }
  }

  const SortedColumn* sorted_;
  std::uint32_t column_;
  std::vector<Knot> knots_;
};

class Mars {
public:
  Mars(const Matrix& data, const LearnerOptions& options)
      : data_(data), options_(options), sorted_(sort_columns(data)), residual_(data.y) {}

  void add_terms() {
    add_term({}, Vector(data_.rows(), 1));
    const double total = dot(residual_, residual_);
    const bool varies = std::ranges::min(data_.y) < std::ranges::max(data_.y);
    while (varies && terms_.size() + 2 <= *options_.max_terms && std::isfinite(gcv(1, terms_.size() + 1))) {
      KnotSearch::Choice choice;
      std::size_t parent = 0;
      for (std::size_t term = 0; term < terms_.size(); ++term) {
        for (KnotSearch& search : terms_[term].searches) {
          const KnotSearch::Choice candidate = search.best();
          if (candidate.gain <= choice.gain * (1 + 1e-9)) continue;
          choice = candidate;
          parent = term;
        }
      }
      if (choice.gain <= std::max(*options_.threshold, 1e-14) * total) break;
      if (!add_children(parent, choice.hinge)) choice.search->give_up();
    }
  }

  /// Drops the least useful term again and again, and keeps the set with the lowest GCV.
  std::vector<BasisTerm> pruned() const {
    std::vector<std::size_t> kept(terms_.size());
    std::iota(kept.begin(), kept.end(), 0);
    // An exact fit has an error of rounding alone, by which models must not be ranked.
    const double unexplained = std::max(dot(residual_, residual_), 1e-20 * dot(data_.y, data_.y));
    std::vector<BasisTerm> best;
    for (double least = INFINITY;;) {
      Vector columns;
      for (const std::size_t term : kept) {
        columns.insert(columns.end(), terms_[term].coordinates.begin(), terms_[term].coordinates.end());
        columns.resize(columns.size() + terms_.size() - terms_[term].coordinates.size());
      }
      const LeastSquares fit = solve_least_squares(columns, explained_);
      if (const double score = gcv(unexplained + fit.squared_error, kept.size()); !(score > least)) {
        least = score;
        best.clear();
        for (std::size_t i = 0; i < kept.size(); ++i) best.push_back({fit.coefficients[i], terms_[kept[i]].hinges});
      }
      if (kept.size() == 1) return best;
      kept.erase(kept.begin() + (std::min_element(fit.removal_costs.begin() + 1, fit.removal_costs.end()) -
                                 fit.removal_costs.begin()));
    }
  }

private:
  struct Term {
    std::vector<Hinge> hinges;
    Vector values;
    Vector unit;         ///< What it adds to the terms before it, at length 1.
    Vector coordinates;  ///< Its values in terms of the units so far.
    std::vector<KnotSearch> searches;
  };

  double gcv(double squared_error, std::size_t terms) const {
    const double parameters = static_cast<double>(terms) + *options_.penalty * static_cast<double>(terms - 1) / 2;
    const double free_share = 1 - parameters / static_cast<double>(data_.rows());
    return free_share > 0 ? squared_error / (free_share * free_share) : INFINITY;
  }

  bool add_children(std::size_t parent, Hinge hinge) {
    const std::size_t before = terms_.size();
    for (const Hinge::Shape shape : {Hinge::Shape::above, Hinge::Shape::below, Hinge::Shape::linear}) {
      if ((shape == Hinge::Shape::linear) != (hinge.shape == Hinge::Shape::linear)) continue;
      std::vector<Hinge> hinges = terms_[parent].hinges;
      hinges.push_back({hinge.column, hinge.knot, shape});
      Vector values = terms_[parent].values;
      for (std::size_t row = 0; row < values.size(); ++row) values[row] *= hinges.back().at(data_.row(row));
      add_term(std::move(hinges), std::move(values));
    }
    return terms_.size() > before;
  }

  /// Does nothing when the model already spans it.
  void add_term(std::vector<Hinge> hinges, Vector values) {
    Term term{std::move(hinges), values, std::move(values), Vector(terms_.size())};
    // Gram-Schmidt, twice over to stay orthogonal.
    for (std::size_t pass = 0; pass < 2 * terms_.size(); ++pass) {
      const Vector& unit = terms_[pass % terms_.size()].unit;
      const double along = dot(unit, term.unit);
      term.coordinates[pass % terms_.size()] += along;
      for (std::size_t row = 0; row < unit.size(); ++row) term.unit[row] -= along * unit[row];
    }
    const double square = dot(term.unit, term.unit);
    if (!(square > least_new_share / 10 * dot(term.values, term.values))) return;
    term.coordinates.push_back(std::sqrt(square));
    for (double& value : term.unit) value /= term.coordinates.back();
    explained_.push_back(dot(term.unit, residual_));
    for (std::size_t row = 0; row < residual_.size(); ++row) residual_[row] -= explained_.back() * term.unit[row];

    for (Term& parent : terms_) take_out(parent, term.unit, explained_.back());
    terms_.push_back(std::move(term));
    start_searches(terms_.back());
  }

  void start_searches(Term& term) {
    if (term.hinges.size() >= *options_.degree) return;
    // A product that rests on a few rows at the edge of the data goes wild just past them.
    const std::size_t end_span = std::size_t{*options_.end_span} * (term.hinges.empty() ? 1 : 3);
    for (std::uint32_t column = 0; column < data_.columns; ++column) {
      if (std::ranges::count(term.hinges, column, &Hinge::column) > 0) continue;
      term.searches.emplace_back(sorted_[column], column, term.values, residual_, *options_.min_span, end_span);
    }
    for (const Term& earlier : terms_) take_out(term, earlier.unit, 0);
  }

  void take_out(Term& parent, const Vector& unit, double explained) {
    if (parent.searches.empty()) return;
    weighted_.resize(unit.size());
    for (std::size_t row = 0; row < unit.size(); ++row) weighted_[row] = parent.values[row] * unit[row];
    for (KnotSearch& search : parent.searches) search.take_out(weighted_, explained);
  }

  const Matrix& data_;
  const LearnerOptions& options_;
  std::vector<SortedColumn> sorted_;
  std::vector<Term> terms_;
  Vector residual_;
  Vector explained_;  ///< The target in terms of the units.
  Vector weighted_;
};

}  // namespace

std::unique_ptr<Regressor> fit_mars(const Matrix& data, LearnerOptions& options) {
  settle(options.degree, 2);
  settle(options.max_terms, 61);
  settle(options.penalty, 3);
  settle(options.threshold, 1e-3);
  settle(options.min_span, 1);
  // Friedman's equation 45, at a level of 0.05.
  settle(options.end_span, static_cast<std::uint32_t>(3 + std::log2(static_cast<double>(data.columns) / 0.05)));
  Mars mars(data, options);
  mars.add_terms();
  return std::make_unique<BasisModel>(mars.pruned());
}

}  // namespace iowatt
