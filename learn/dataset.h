#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace iowatt {

/// A column that a model reads.
struct Feature {
  std::string name;
  std::vector<std::string> levels;  ///< Of a category, whose value is an index into them; empty for a number.

  bool is_category() const { return !levels.empty(); }
};

using RowIndices = std::vector<std::uint32_t>;

/// Rows to learn from. A feature that is missing is NaN; a target never is.
struct Dataset {
  std::vector<Feature> features;
  std::string target;
  std::vector<double> x;  ///< Row by row.
  std::vector<double> y;
  std::vector<std::uint32_t> groups;  ///< Empty, or one for each row: a split keeps the rows of a group together.

  /// With features that are all numbers, and no rows yet.
  static Dataset of_numbers(const std::vector<std::string>& names, std::string target);

  std::size_t rows() const { return y.size(); }
  std::span<const double> row(std::size_t index) const {
    return std::span(x).subspan(index * features.size(), features.size());
  }
  void add(std::span<const double> values, double outcome);
  Dataset subset(std::span<const std::uint32_t> rows) const;
};

/// Rows to fit to, and rows to test on.
struct Split {
  RowIndices train;
  RowIndices test;
};

// Both shuffle by the seed, and keep groups whole. They throw an InputError when there are too few rows or groups.

/// Each row is tested once.
std::vector<Split> k_fold_splits(std::size_t rows, std::span<const std::uint32_t> groups, std::size_t folds,
                                 std::uint64_t seed);
std::vector<Split> repeated_splits(std::size_t rows, std::span<const std::uint32_t> groups, std::size_t repeats,
                                   double test_share, std::uint64_t seed);

/// 0 to count - 1 in a random order that is the same on every compiler.
RowIndices shuffled_indices(std::size_t count, std::uint64_t seed);

}  // namespace iowatt
