#pragma once

#include <memory>
#include <span>
#include <vector>

#include "learn/dataset.h"

namespace iowatt {

/// Estimates the probability of each class. Immutable.
class Classifier {
public:
  virtual ~Classifier() = default;

  /// One for each class. They add up to 1, and none is 0.
  virtual std::vector<double> probabilities(std::span<const double> row) const = 0;
};

// Each takes features that are numbers, none missing, and targets from 0 to `classes` - 1.

/// Quinlan's C4.5, as a probability estimation tree: unpruned, and with each node smoothed toward its parent.
std::unique_ptr<Classifier> fit_c45(const Dataset& data, std::size_t classes);

/// A Bayesian network in which each feature depends on the class and on one other feature at most (Friedman, Geiger
/// and Goldszmidt's tree-augmented naive Bayes). Features are cut into intervals by Fayyad and Irani's rule.
std::unique_ptr<Classifier> fit_bayes_network(const Dataset& data, std::size_t classes);

}  // namespace iowatt
