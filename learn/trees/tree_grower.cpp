#include "learn/trees/tree_grower.h"

#include <algorithm>
#include <numeric>

namespace iowatt {
namespace {

/// Keeps the rows of each node together and in order in every column, so that nothing is sorted while the tree grows.
class TreeGrower {
public:
  TreeGrower(std::span<const SortedColumn> columns, std::span<const double> y, std::span<const std::uint32_t> counts,
             const LearnerOptions& options, Random& random)
      : columns_(columns),
        y_(y),
        random_(random),
        max_depth_(options.max_depth.value_or(~0U)),
        min_leaf_(options.min_leaf.value_or(1)),
        min_split_(std::max<std::size_t>(options.min_split.value_or(2), 2 * min_leaf_)),
        max_features_(options.max_features.value_or(~0U)),
        size_(y.size() - static_cast<std::size_t>(std::ranges::count(counts, 0U))),
        entries_(columns.size() * size_ + 1),
        spare_(size_),
        rows_(y.size()),
        goes_left_(y.size()),
        order_(columns.size()) {
    Entry* next = entries_.data();
    for (const SortedColumn& column : columns) {
      for (const Entry& entry : column.entries) {
        *next = entry;
        next += counts[entry.row] != 0 ? 1 : 0;
      }
    }
    for (std::size_t row = 0; row < y.size(); ++row) rows_[row].weight = counts[row];
    std::iota(order_.begin(), order_.end(), 0U);
  }

  GrownTree grow() {
    tree_.nodes.resize(1);
    for (std::vector<Pending> stack = {{0, 0, size_, 0, 0}}; !stack.empty();) {
      const Pending node = stack.back();
      stack.pop_back();
      const Cut cut = settle_node(node);
      if (cut.left_rows == 0) continue;
      const std::size_t left = tree_.nodes.size();
      const Entry* const entries = entries_of(cut.column, node);
      const double threshold =
          columns_[cut.column].between(entries[cut.left_rows - 1].rank, entries[cut.left_rows].rank);
      tree_.nodes[node.index] = TreeNode::split(cut.column, threshold, left);
      tree_.nodes.resize(left + 2);
      tree_.gains[node.index] = cut.gain;
      const Pending right_child{left + 1, node.first + cut.left_rows, node.count - cut.left_rows, node.depth + 1,
                                cut.column};
      const Pending left_child{left, node.first, cut.left_rows, node.depth + 1, cut.column};
      if (may_split(left_child) || may_split(right_child)) partition(node, cut);
      stack.push_back(right_child);
      stack.push_back(left_child);
    }
    return std::move(tree_);
  }

private:
  using Entry = SortedColumn::Entry;

  struct Pending {
    std::size_t index;
    std::size_t first;
    std::size_t count;
    std::size_t depth;
    std::size_t column;  ///< One in which its rows lie together, even if the others were not partitioned.
  };
  struct Cut {
    std::size_t column = 0;
    std::size_t left_rows = 0;  ///< 0 for none.
    double gain = 0;
  };
  struct Row {
    double weight = 0;
    double excess = 0;  ///< Its weight times how far it lies above the mean of its node.
  };

  Entry* entries_of(std::size_t column, const Pending& node) { return entries_.data() + column * size_ + node.first; }
  bool may_split(const Pending& node) const { return node.count >= min_split_ && node.depth < max_depth_; }

  /// Makes it a leaf, and finds the cut that it should have instead.
  Cut settle_node(const Pending& node) {
    const std::span<const Entry> entries(entries_of(node.column, node), node.count);
    const double base = y_[entries[0].row];
    double weight = 0;
    double sum = 0;
    bool varies = false;
    for (const Entry& entry : entries) {
      weight += rows_[entry.row].weight;
      sum += rows_[entry.row].weight * (y_[entry.row] - base);
      varies |= y_[entry.row] != base;
    }
    const double mean = base + sum / weight;
    tree_.means.resize(tree_.nodes.size());
    tree_.gains.resize(tree_.nodes.size());
    tree_.means[node.index] = mean;
    tree_.nodes[node.index] = TreeNode::leaf(node.index, mean);
    if (!varies || !may_split(node)) return {};

    for (const Entry& entry : entries) rows_[entry.row].excess = rows_[entry.row].weight * (y_[entry.row] - mean);
    Cut best{.gain = -1};
    // A column that is constant here counts as tried, but the search goes on until one is not.
    for (std::size_t tried = 0; tried < order_.size() && (tried < max_features_ || best.left_rows == 0); ++tried) {
      std::swap(order_[tried], order_[tried + random_.below(order_.size() - tried)]);
      improve(best, order_[tried], node, weight);
    }
    return best;
  }

  void improve(Cut& best, std::size_t column, const Pending& node, double weight) {
    const Entry* const entries = entries_of(column, node);
    if (entries[0].rank == entries[node.count - 1].rank) return;
    double left_weight = 0;
    double left_excess = 0;
    double most = best.gain / weight;
    std::size_t left_rows = 0;
    for (std::size_t i = 1; i + min_leaf_ <= node.count; ++i) {
      left_weight += rows_[entries[i - 1].row].weight;
      left_excess += rows_[entries[i - 1].row].excess;
      const double score = left_excess * left_excess / (left_weight * (weight - left_weight));
      const double allowed = entries[i].rank != entries[i - 1].rank && i >= min_leaf_ ? score : most;
      left_rows = allowed > most ? i : left_rows;
      most = std::max(most, allowed);
    }
    if (left_rows > 0) best = {column, left_rows, most * weight};
  }

  void partition(const Pending& node, const Cut& cut) {
    const Entry* const chosen = entries_of(cut.column, node);
    for (std::size_t i = 0; i < node.count; ++i) goes_left_[chosen[i].row] = i < cut.left_rows ? 1 : 0;
    const std::uint16_t* const goes_left = goes_left_.data();
    for (std::size_t column = 0; column < columns_.size(); ++column) {
      if (column == cut.column) continue;
      Entry* left = entries_of(column, node);
      Entry* right = spare_.data();
      for (const Entry entry : std::span(left, node.count)) {
        const std::size_t side = goes_left[entry.row];
        *left = *right = entry;
        left += side;
        right += 1 - side;
      }
      std::copy(spare_.data(), right, left);
    }
  }

  std::span<const SortedColumn> columns_;
  std::span<const double> y_;
  Random& random_;
  std::size_t max_depth_;
  std::size_t min_leaf_;
  std::size_t min_split_;
  std::size_t max_features_;
  std::size_t size_;  ///< The rows that count.
  std::vector<Entry> entries_;
  std::vector<Entry> spare_;
  std::vector<Row> rows_;
  std::vector<std::uint16_t> goes_left_;
  std::vector<std::uint32_t> order_;
  GrownTree tree_;
};

}  // namespace

GrownTree grow_tree(std::span<const SortedColumn> columns, std::span<const double> y,
                    std::span<const std::uint32_t> counts, const LearnerOptions& options, Random& random) {
  return TreeGrower(columns, y, counts, options, random).grow();
}

}  // namespace iowatt
