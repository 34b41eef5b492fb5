#pragma once

#include <array>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <vector>

namespace iowatt::ssd {

/// A 32-bit entry for each logical page, 0 until set. Its memory follows the pages touched: entries come in leaves of
/// one cache line, found through a hash table.
class PageTable {
public:
  static constexpr std::uint32_t leaf_pages = 16;
  static constexpr std::uint32_t chunk_leaves = 256;  ///< Leaves are allocated so many at a time.
  struct alignas(64) Leaf {
    std::array<std::uint32_t, leaf_pages> entries{};
  };

  PageTable() = default;
  ~PageTable();
  PageTable(const PageTable&) = delete;
  PageTable& operator=(const PageTable&) = delete;

  /// The leaf that holds `page`, made if need be. It never moves.
  Leaf& leaf_of(std::uint64_t page) {
    const std::size_t slot = slot_of(key_of(page));
    return index_[slot].leaf != 0 ? leaf(index_[slot].leaf) : add_leaf(key_of(page));
  }
  /// Null when no page of that leaf was touched.
  Leaf* find(std::uint64_t page) const {
    const std::uint32_t number = index_[slot_of(key_of(page))].leaf;
    return number != 0 ? &leaf(number) : nullptr;
  }
  /// Starts to load what a look-up of `page` reads first.
  void prefetch(std::uint64_t page) const { __builtin_prefetch(&index_[home_of(key_of(page))]); }

private:
  struct Slot {
    std::uint32_t key = 0;
    std::uint32_t leaf = 0;  ///< From 1; 0 marks a free slot.
  };

  struct Release {
    void operator()(void* memory) const { std::free(memory); }
  };
  using Index = std::unique_ptr<Slot[], Release>;
  static Index empty_index(std::size_t slots);

  static std::uint32_t key_of(std::uint64_t page) { return static_cast<std::uint32_t>(page / leaf_pages); }
  std::size_t home_of(std::uint32_t key) const { return (key * 0x9e3779b97f4a7c15) >> shift_; }
  std::size_t slot_of(std::uint32_t key) const {
    std::size_t slot = home_of(key);
    while (index_[slot].leaf != 0 && index_[slot].key != key) slot = (slot + 1) & (slots_ - 1);
    return slot;
  }
  Leaf& leaf(std::uint32_t number) const { return chunks_[(number - 1) / chunk_leaves][(number - 1) % chunk_leaves]; }
  Leaf& add_leaf(std::uint32_t key);

  void grow_index();

  std::size_t slots_ = 16;
  Index index_ = empty_index(slots_);
  int shift_ = 60;
  std::uint32_t leaves_ = 0;
  std::vector<Leaf*> chunks_;
};

}  // namespace iowatt::ssd
