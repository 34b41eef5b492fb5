#pragma once

#include <array>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <vector>

namespace iowatt {

/// A 32-bit entry for each logical page, 0 until set. Its memory follows the pages touched: entries come in leaves of
/// one cache line, found through a hash table.
class PageTable {
public:
  static constexpr std::uint32_t leaf_pages = 16;
  struct alignas(64) Leaf {
    std::array<std::uint32_t, leaf_pages> entries{};
  };

  PageTable();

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
  static constexpr std::uint32_t chunk_leaves = 256;
  struct Slot {
    std::uint32_t key = 0;
    std::uint32_t leaf = 0;  ///< From 1; 0 marks a free slot.
  };

  struct Release {
    void operator()(void* memory) const { std::free(memory); }
  };
  template <class T>
  using Array = std::unique_ptr<T[], Release>;
  /// Zeroed. A large one lies on huge pages, which saves most page faults and TLB misses.
  template <class T>
  static Array<T> allocate(std::size_t count);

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
  void add_chunks();

  std::size_t slots_ = 16;
  Array<Slot> index_;
  int shift_ = 60;
  std::uint32_t leaves_ = 0;
  std::vector<Leaf*> chunks_;
  std::vector<Array<Leaf>> slabs_;  ///< Each holds one chunk or more.
};

}  // namespace iowatt
