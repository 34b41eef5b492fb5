#include "devices/ssd/page_table.h"

#include <sys/mman.h>

#include <algorithm>
#include <span>
#include <utility>

namespace iowatt {
namespace {

constexpr std::size_t huge_page_bytes = 2 << 20;

}  // namespace

template <class T>
PageTable::Array<T> PageTable::allocate(std::size_t count) {
  const std::size_t bytes = count * sizeof(T);
  const bool huge = bytes >= huge_page_bytes;
  Array<T> array(static_cast<T*>(std::aligned_alloc(huge ? huge_page_bytes : alignof(Leaf), bytes)));
  if (!array) throw std::bad_alloc();
  if (huge) madvise(array.get(), bytes, MADV_HUGEPAGE);
  std::uninitialized_value_construct_n(array.get(), count);
  return array;
}

PageTable::PageTable() : index_(allocate<Slot>(slots_)) {}

void PageTable::grow_index() {
  const Array<Slot> old = std::exchange(index_, allocate<Slot>(2 * slots_));
  --shift_;
  for (const Slot& slot : std::span(old.get(), std::exchange(slots_, 2 * slots_))) {
    if (slot.leaf != 0) index_[slot_of(slot.key)] = slot;
  }
}

/// A table that has filled a huge page grows by whole ones.
void PageTable::add_chunks() {
  const std::size_t count = leaves_ * sizeof(Leaf) >= huge_page_bytes ? huge_page_bytes / sizeof(Leaf) : chunk_leaves;
  Leaf* const slab = slabs_.emplace_back(allocate<Leaf>(count)).get();
  for (std::size_t first = 0; first < count; first += chunk_leaves) chunks_.push_back(slab + first);
}

PageTable::Leaf& PageTable::add_leaf(std::uint32_t key) {
  if (std::size_t{leaves_} * 8 >= slots_ * 5) grow_index();
  if (leaves_ == chunks_.size() * chunk_leaves) add_chunks();
  index_[slot_of(key)] = {key, ++leaves_};
  return leaf(leaves_);
}

}  // namespace iowatt
