#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "devices/hdd/arm.h"

namespace iowatt::hdd {

/// The writes that an HDD has acknowledged and not yet put on the platters.
class WriteCache {
public:
  explicit WriteCache(const HddDesign& design) : design_(design) {}

  bool empty() const { return dirty_.empty(); }
  bool half_full() const {
    return 2 * bytes_ >= design_.write_cache.value || 2 * dirty_.size() >= design_.write_segments;
  }
  std::span<const Access> dirty() const { return dirty_; }
  bool holds(const Access& read) const {
    return std::any_of(dirty_.begin(), dirty_.end(),
                       [&](const Access& entry) { return entry.begin <= read.begin && read.end <= entry.end; });
  }

  /// Takes a write if there is room, joined to an entry that it continues or lies within. One that is larger than the
  /// cache is taken when the cache is empty. A sequential writer gets two segments.
  bool take(const Access& write) {
    const std::uint64_t size = write.end - write.begin;
    if (bytes_ > 0 && bytes_ + size > design_.write_cache.value) return false;
    for (auto entry = dirty_.rbegin(); entry != dirty_.rend(); ++entry) {
      if (write.begin < entry->begin || write.begin > entry->end) continue;
      if (write.end <= entry->end) return true;
      if (write.end - entry->begin > design_.segment_bytes()) {
        if (continues_another(*entry)) return false;
        continue;
      }
      bytes_ += write.end - std::exchange(entry->end, write.end);
      // A sequential writer fills the sectors that it has begun.
      entry->ragged = false;
      return true;
    }
    if (dirty_.size() >= design_.write_segments) return false;
    dirty_.push_back(write);
    bytes_ += size;
    return true;
  }

  /// Hands an entry to the arm. Its memory stays taken until `written`.
  Access remove(std::size_t index) {
    const Access entry = dirty_[index];
    dirty_.erase(dirty_.begin() + static_cast<std::ptrdiff_t>(index));
    writing_ = entry.end - entry.begin;
    return entry;
  }
  void written() { bytes_ -= std::exchange(writing_, 0); }

private:
  bool continues_another(const Access& entry) const {
    return std::any_of(dirty_.begin(), dirty_.end(), [&](const Access& other) { return other.end == entry.begin; });
  }

  const HddDesign& design_;
  std::vector<Access> dirty_;
  std::uint64_t bytes_ = 0;
  std::uint64_t writing_ = 0;
};

}  // namespace iowatt::hdd
