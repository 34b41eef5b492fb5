#include "learn/classifiers/entropy_cut.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace iowatt {

ClassCounts count_classes(const Dataset& data, std::span<const std::uint32_t> rows, std::size_t classes) {
  ClassCounts counts(classes);
  for (const std::uint32_t row : rows) counts.at(static_cast<std::size_t>(data.y[row])) += 1;
  return counts;
}

double class_entropy(const ClassCounts& counts) {
  const double total = std::accumulate(counts.begin(), counts.end(), 0.0);
  double bits = 0;
  for (const double count : counts) bits -= count > 0 ? count / total * std::log2(count / total) : 0;
  return bits;
}

std::optional<EntropyCut> best_entropy_cut(const Dataset& data, RowIndices rows, std::size_t feature,
                                           std::size_t classes, std::size_t least) {
  const auto value = [&](std::uint32_t row) { return data.row(row)[feature]; };
  std::ranges::stable_sort(rows, {}, value);
  ClassCounts left(classes);
  ClassCounts right = count_classes(data, rows, classes);
  const double whole = class_entropy(right);
  EntropyCut cut{.gain = -1};
  std::size_t best = 0;
  for (std::size_t i = 1; i + least <= rows.size(); ++i) {
    const auto label = static_cast<std::size_t>(data.y[rows[i - 1]]);
    left[label] += 1;
    right[label] -= 1;
    if (i < least || value(rows[i - 1]) == value(rows[i])) continue;
    ++cut.candidates;
    const double share = static_cast<double>(i) / static_cast<double>(rows.size());
    const double gain = whole - share * class_entropy(left) - (1 - share) * class_entropy(right);
    if (gain <= cut.gain) continue;
    cut.gain = gain;
    best = i;
  }
  if (best == 0) return std::nullopt;
  const auto middle = rows.begin() + static_cast<std::ptrdiff_t>(best);
  cut.threshold = std::midpoint(value(middle[-1]), value(middle[0]));
  cut.sides = {RowIndices(rows.begin(), middle), RowIndices(middle, rows.end())};
  return cut;
}

}  // namespace iowatt
