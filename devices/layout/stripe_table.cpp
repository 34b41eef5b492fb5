#include <algorithm>
#include <atomic>

#include "devices/layout/layout.h"

namespace iowatt {
namespace {

std::uint64_t new_edition() {
  static std::atomic<std::uint64_t> editions = 0;
  return ++editions;
}

}  // namespace

StripeTable::StripeTable(std::uint32_t width) : width_(width), edition_(new_edition()) {}

StripeTable StripeTable::rotating(std::uint32_t targets, std::uint32_t width) {
  StripeTable table(width);
  for (std::uint32_t row = 0; row < width; ++row) {
    for (std::uint32_t first = 0; first < targets; first += width) {
      for (std::uint32_t place = 0; place < width; ++place)
        table.members_.push_back({first + (place + width - row) % width});
    }
  }
  return table;
}

StripeTable StripeTable::spread(std::uint32_t nodes, std::uint32_t drives_per_node, std::uint32_t width) {
  // Each round pairs a drive with other drives of the next nodes, so that a repair reads from many. Every drive holds
  // the same number of members.
  const std::uint32_t rounds = nodes * drives_per_node > 10'000 ? 1 : drives_per_node * ((7 / drives_per_node) + 1);
  StripeTable table(width);
  for (std::uint32_t round = 0; round < std::min(rounds, 64U); ++round) {
    for (std::uint32_t drive = 0; drive < drives_per_node; ++drive) {
      for (std::uint32_t node = 0; node < nodes; ++node) {
        for (std::uint32_t place = 0; place < width; ++place)
          table.members_.push_back(
              {(node + place) % nodes * drives_per_node + (drive + place * round) % drives_per_node});
      }
    }
  }
  return table;
}

void StripeTable::set(std::size_t group, std::uint32_t place, Member member) {
  members_[group * width_ + place] = member;
  edition_ = new_edition();
}

}  // namespace iowatt
