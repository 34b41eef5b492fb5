#include "devices/ssd/page_table.h"

#include <sys/mman.h>

#include <mutex>
#include <span>
#include <utility>

namespace iowatt::ssd {
namespace {

constexpr std::size_t huge_page_bytes = 2 << 20;

/// A large block lies on huge pages, which saves most page faults and TLB misses.
void* allocate_table_memory(std::size_t bytes) {
  const bool huge = bytes >= huge_page_bytes;
  void* const memory = huge ? std::aligned_alloc(huge_page_bytes, bytes) : std::malloc(bytes);
  if (memory == nullptr) throw std::bad_alloc();
  if (huge) madvise(memory, bytes, MADV_HUGEPAGE);
  return memory;
}

/// Cuts huge pages into chunks of leaves for all tables, and keeps those that are given back for the next.
class ChunkPool {
public:
  using Leaf = PageTable::Leaf;

  /// It outlives every table.
  static ChunkPool& shared() {
    static auto* const pool = new ChunkPool();
    return *pool;
  }

  Leaf* take() {
    const std::scoped_lock lock(mutex_);
    if (spare_.empty()) {
      auto* const page = static_cast<Leaf*>(allocate_table_memory(huge_page_bytes));
      for (std::size_t i = 0; i < huge_page_bytes / sizeof(Leaf); i += PageTable::chunk_leaves)
        spare_.push_back(page + i);
    }
    Leaf* const chunk = spare_.back();
    spare_.pop_back();
    return chunk;
  }

  void give_back(std::span<Leaf* const> chunks) {
    const std::scoped_lock lock(mutex_);
    spare_.insert(spare_.end(), chunks.begin(), chunks.end());
  }

private:
  std::mutex mutex_;
  std::vector<Leaf*> spare_;
};

}  // namespace

PageTable::Index PageTable::empty_index(std::size_t slots) {
  Index index(static_cast<Slot*>(allocate_table_memory(slots * sizeof(Slot))));
  std::uninitialized_value_construct_n(index.get(), slots);
  return index;
}

PageTable::~PageTable() { ChunkPool::shared().give_back(chunks_); }

void PageTable::grow_index() {
  const Index old = std::exchange(index_, empty_index(2 * slots_));
  --shift_;
  for (const Slot& slot : std::span(old.get(), std::exchange(slots_, 2 * slots_))) {
    if (slot.leaf != 0) index_[slot_of(slot.key)] = slot;
  }
}

PageTable::Leaf& PageTable::add_leaf(std::uint32_t key) {
  if (std::size_t{leaves_} * 8 >= slots_ * 5) grow_index();
  if (leaves_ % chunk_leaves == 0) {
    std::uninitialized_value_construct_n(chunks_.emplace_back(ChunkPool::shared().take()), chunk_leaves);
  }
  index_[slot_of(key)] = {key, ++leaves_};
  return leaf(leaves_);
}

}  // namespace iowatt::ssd
