// Friedman, Geiger and Goldszmidt, "Bayesian Network Classifiers" (1997).
#include <algorithm>
#include <cmath>
#include <numeric>

#include "learn/classifier.h"
#include "learn/classifiers/entropy_cut.h"

namespace iowatt {
namespace {

/// Added to every count.
constexpr double prior_count = 0.5;

/// Fayyad and Irani's test: whether a cut saves more bits than it takes to describe.
bool pays_for_itself(const Dataset& data, const RowIndices& rows, const EntropyCut& cut, std::size_t classes) {
  const auto present = [](const ClassCounts& counts) {
    return static_cast<double>(std::ranges::count_if(counts, [](double count) { return count > 0; }));
  };
  const ClassCounts whole = count_classes(data, rows, classes);
  const auto size = static_cast<double>(rows.size());
  double cost =
      std::log2(size - 1) + std::log2(std::pow(3, present(whole)) - 2) - present(whole) * class_entropy(whole);
  for (const RowIndices& side : cut.sides) {
    const ClassCounts counts = count_classes(data, side, classes);
    cost += present(counts) * class_entropy(counts);
  }
  return cut.gain * size > std::max(cost, 1e-9);
}

std::vector<double> interval_bounds(const Dataset& data, const RowIndices& all, std::size_t feature,
                                    std::size_t classes) {
  std::vector<double> bounds;
  for (std::vector<RowIndices> open = {all}; !open.empty();) {
    const RowIndices rows = std::move(open.back());
    open.pop_back();
    const auto cut = best_entropy_cut(data, rows, feature, classes, 1);
    if (!cut || !pays_for_itself(data, rows, *cut, classes)) continue;
    bounds.push_back(cut->threshold);
    open.insert(open.end(), cut->sides.begin(), cut->sides.end());
  }
  std::ranges::sort(bounds);
  return bounds;
}

class BayesNetwork final : public Classifier {
public:
  BayesNetwork(const Dataset& data, std::size_t classes) {
    RowIndices all(data.rows());
    std::iota(all.begin(), all.end(), 0U);
    class_counts_ = count_classes(data, all, classes);
    for (std::size_t feature = 0; feature < data.features.size(); ++feature) {
      variables_.push_back({interval_bounds(data, all, feature, classes)});
    }
    choose_parents(data);
    for (std::size_t i = 0; i < variables_.size(); ++i)
      variables_[i].counts = joint_counts(data, i, variables_[i].parent);
  }

  std::vector<double> probabilities(std::span<const double> row) const override {
    std::vector<double> shares;
    for (std::size_t label = 0; label < class_counts_.size(); ++label) {
      double share = class_counts_[label] + prior_count;
      for (std::size_t i = 0; i < variables_.size(); ++i) {
        const std::vector<double>& counts = variables_[i].counts[label][interval(row, variables_[i].parent)];
        const double total = std::accumulate(counts.begin(), counts.end(), 0.0);
        share *= (counts[interval(row, i)] + prior_count) / (total + prior_count * static_cast<double>(counts.size()));
      }
      shares.push_back(share);
    }
    const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
    for (double& share : shares) share /= total;
    return shares;
  }

private:
  /// By class, by the parent's interval, and by a variable's own.
  using JointCounts = std::vector<std::vector<std::vector<double>>>;
  struct Variable {
    std::vector<double> bounds;
    std::optional<std::size_t> parent;
    JointCounts counts;
  };

  std::size_t intervals(std::optional<std::size_t> variable) const {
    return variable ? variables_[*variable].bounds.size() + 1 : 1;
  }

  std::size_t interval(std::span<const double> row, std::optional<std::size_t> variable) const {
    if (!variable) return 0;
    const std::vector<double>& bounds = variables_[*variable].bounds;
    return static_cast<std::size_t>(std::ranges::lower_bound(bounds, row[*variable]) - bounds.begin());
  }

  JointCounts joint_counts(const Dataset& data, std::size_t variable, std::optional<std::size_t> parent) const {
    JointCounts counts(class_counts_.size(), std::vector(intervals(parent), std::vector<double>(intervals(variable))));
    for (std::size_t i = 0; i < data.rows(); ++i) {
      counts[static_cast<std::size_t>(data.y[i])][interval(data.row(i), parent)][interval(data.row(i), variable)] += 1;
    }
    return counts;
  }

  /// The bits that it takes to give the variable in every row, once the class and the parent are known.
  double bits_left(const Dataset& data, std::size_t variable, std::optional<std::size_t> parent) const {
    double bits = 0;
    for (const auto& of_class : joint_counts(data, variable, parent)) {
      for (const auto& counts : of_class)
        bits += std::accumulate(counts.begin(), counts.end(), 0.0) * class_entropy(counts);
    }
    return bits;
  }

  /// The spanning tree of the most mutual information given the class, by Prim's method.
  void choose_parents(const Dataset& data) {
    std::vector<double> shared(variables_.size());
    std::vector<std::size_t> outside(variables_.size());
    std::iota(outside.begin(), outside.end(), 0U);
    while (!outside.empty()) {
      const std::size_t joined = std::ranges::max(outside, {}, [&](std::size_t i) { return shared[i]; });
      std::erase(outside, joined);
      for (const std::size_t i : outside) {
        const double bits = bits_left(data, i, std::nullopt) - bits_left(data, i, joined);
        if (bits <= shared[i] + 1e-9) continue;
        shared[i] = bits;
        variables_[i].parent = joined;
      }
    }
  }

  ClassCounts class_counts_;
  std::vector<Variable> variables_;
};

}  // namespace

std::unique_ptr<Classifier> fit_bayes_network(const Dataset& data, std::size_t classes) {
  return std::make_unique<BayesNetwork>(data, classes);
}

}  // namespace iowatt
