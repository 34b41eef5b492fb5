#include "devices/ssd/page_table.h"

#include <utility>

namespace iowatt {

PageTable::Leaf& PageTable::add_leaf(std::uint32_t key) {
  if (std::size_t{leaves_} * 8 >= index_.size() * 5) {
    const std::vector<Slot> old = std::exchange(index_, std::vector<Slot>(index_.size() * 2));
    --shift_;
    for (const Slot& slot : old) {
      if (slot.leaf != 0) index_[slot_of(slot.key)] = slot;
    }
  }
  if (leaves_ % chunk_leaves == 0) chunks_.push_back(std::make_unique<Leaf[]>(chunk_leaves));
  index_[slot_of(key)] = {key, ++leaves_};
  return leaf(leaves_);
}

}  // namespace iowatt
