#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "core/units.h"

namespace iowatt::io {

/// The next time of each of a fixed number of actors, as a tournament tree. Of equal times the lowest index wins.
class EventQueue {
public:
  struct Entry {
    Duration time = never;
    std::uint32_t index = 0;
  };

  void reset(std::size_t count) {
    leaves_ = std::bit_ceil(count);
    tree_.assign(2 * leaves_, {});
    for (std::size_t i = 0; i < leaves_; ++i) tree_[leaves_ + i].index = static_cast<std::uint32_t>(i);
  }

  Entry first() const { return tree_[1]; }

  void set(std::uint32_t index, Duration time) {
    std::size_t node = leaves_ + index;
    if (tree_[node].time == time) return;
    tree_[node].time = time;
    for (; node > 1; node /= 2) {
      const std::size_t left = node & ~std::size_t{1};
      const Entry& winner = tree_[left + (tree_[left + 1].time < tree_[left].time ? 1 : 0)];
      tree_[node / 2].time = winner.time;
      tree_[node / 2].index = winner.index;
    }
  }

private:
  std::size_t leaves_ = 0;
  std::vector<Entry> tree_;
};

}  // namespace iowatt::io
