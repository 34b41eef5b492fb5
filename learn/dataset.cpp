#include "learn/dataset.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "core/error.h"
#include "core/random.h"

namespace iowatt {
namespace {

/// The rows of each group; without groups, each row alone.
std::vector<RowIndices> rows_by_group(std::size_t rows, std::span<const std::uint32_t> groups, std::size_t least) {
  std::map<std::uint32_t, RowIndices> found;
  for (std::uint32_t row = 0; row < rows; ++row) found[groups.empty() ? row : groups[row]].push_back(row);
  if (found.size() < least) {
    throw InputError(fmt::format("the split needs at least {} {}, and there are {}", least,
                                 groups.empty() ? "rows" : "groups", found.size()));
  }
  std::vector<RowIndices> units;
  for (auto& [group, members] : found) units.push_back(std::move(members));
  return units;
}

Split split_where(const std::vector<std::size_t>& side_of_row, std::size_t tested) {
  Split split;
  for (std::uint32_t row = 0; row < side_of_row.size(); ++row)
    (side_of_row[row] == tested ? split.test : split.train).push_back(row);
  return split;
}

}  // namespace

Dataset Dataset::of_numbers(const std::vector<std::string>& names, std::string target) {
  Dataset data{.target = std::move(target)};
  for (const std::string& name : names) data.features.push_back({name});
  return data;
}

void Dataset::add(std::span<const double> values, double outcome) {
  if (values.size() != features.size()) throw std::logic_error("a row must have a value for each feature");
  x.insert(x.end(), values.begin(), values.end());
  y.push_back(outcome);
}

Dataset Dataset::subset(std::span<const std::uint32_t> rows) const {
  Dataset part{features, target};
  for (const std::uint32_t index : rows) {
    part.add(row(index), y[index]);
    if (!groups.empty()) part.groups.push_back(groups[index]);
  }
  return part;
}

RowIndices shuffled_indices(std::size_t count, std::uint64_t seed) {
  RowIndices indices(count);
  std::iota(indices.begin(), indices.end(), 0U);
  Random random = Random(seed).fork("shuffle");
  for (std::size_t i = count; i > 1; --i) std::swap(indices[i - 1], indices[random.below(i)]);
  return indices;
}

std::vector<Split> k_fold_splits(std::size_t rows, std::span<const std::uint32_t> groups, std::size_t folds,
                                 std::uint64_t seed) {
  const std::vector<RowIndices> units = rows_by_group(rows, groups, folds);
  std::vector<std::size_t> fold_of_row(rows);
  std::vector<std::size_t> sizes(folds);
  for (const std::uint32_t unit : shuffled_indices(units.size(), seed)) {
    const auto smallest = static_cast<std::size_t>(std::ranges::min_element(sizes) - sizes.begin());
    for (const std::uint32_t row : units[unit]) fold_of_row[row] = smallest;
    sizes[smallest] += units[unit].size();
  }
  std::vector<Split> splits;
  for (std::size_t fold = 0; fold < folds; ++fold) splits.push_back(split_where(fold_of_row, fold));
  return splits;
}

std::vector<Split> repeated_splits(std::size_t rows, std::span<const std::uint32_t> groups, std::size_t repeats,
                                   double test_share, std::uint64_t seed) {
  const std::vector<RowIndices> units = rows_by_group(rows, groups, 2);
  const auto wanted = static_cast<std::size_t>(std::llround(test_share * static_cast<double>(units.size())));
  std::vector<Split> splits;
  for (std::size_t repeat = 0; repeat < repeats; ++repeat) {
    RowIndices tested = shuffled_indices(units.size(), Random(seed).fork(repeat)());
    tested.resize(std::clamp<std::size_t>(wanted, 1, units.size() - 1));
    std::vector<std::size_t> side_of_row(rows);
    for (const std::uint32_t unit : tested) {
      for (const std::uint32_t row : units[unit]) side_of_row[row] = 1;
    }
    splits.push_back(split_where(side_of_row, 1));
  }
  return splits;
}

}  // namespace iowatt
