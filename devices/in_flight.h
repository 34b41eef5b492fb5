#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/units.h"

namespace iowatt {

/// Entries in order of their `time`, and of arrival among equals. New entries mostly belong at the back, and a drive
/// holds few, so a sorted array beats a heap.
template <class Entry>
class TimeOrdered {
public:
  bool empty() const { return first_ == entries_.size(); }
  const Entry& front() const { return entries_[first_]; }

  void push(const Entry& entry) {
    entries_.push_back(entry);
    std::size_t at = entries_.size() - 1;
    for (; at > first_ && entries_[at - 1].time > entry.time; --at) entries_[at] = entries_[at - 1];
    entries_[at] = entry;
  }

  void pop() {
    if (++first_ == entries_.size()) {
      entries_.clear();
      first_ = 0;
    } else if (first_ >= 16 && 2 * first_ >= entries_.size()) {
      entries_.erase(entries_.begin(), entries_.begin() + static_cast<std::ptrdiff_t>(first_));
      first_ = 0;
    }
  }

private:
  std::vector<Entry> entries_;
  std::size_t first_ = 0;
};

/// The requests that a drive holds: how many, for how long, and when those whose end is known complete.
class InFlight {
public:
  bool empty() const { return held_ == 0; }
  std::uint32_t count() const { return held_; }
  /// When it last became empty.
  Duration empty_since() const { return changed_at_; }
  Duration busy_until(Duration now) const { return held_ > 0 ? busy_ + (now - changed_at_) : busy_; }

  void admit(Duration now) {
    if (held_++ == 0) changed_at_ = now;
  }
  void complete_at(Duration time, std::uint32_t tag) { ending_.push({time, tag}); }
  Duration next_completion() const { return ending_.empty() ? never : ending_.front().time; }

  /// Lets go of the requests that have completed by `now`, and returns their tags.
  std::span<const std::uint32_t> release(Duration now) {
    released_.clear();
    for (; !ending_.empty() && ending_.front().time <= now; ending_.pop()) {
      released_.push_back(ending_.front().tag);
      if (--held_ > 0) continue;
      busy_ += now - changed_at_;
      changed_at_ = now;
    }
    return released_;
  }

private:
  struct Ending {
    Duration time;
    std::uint32_t tag;
  };

  TimeOrdered<Ending> ending_;
  std::vector<std::uint32_t> released_;
  std::uint32_t held_ = 0;
  Duration changed_at_;
  Duration busy_;
};

}  // namespace iowatt
