#pragma once

#include <algorithm>

#include "devices/ssd/ssd.h"

namespace iowatt::ssd {

/// What holds up an SSD's writes although its buffer has room: saving the journal of its map, and bursts of garbage
/// collection.
class WriteStalls {
public:
  explicit WriteStalls(const SsdDesign& design) : design_(design) {}

  /// When a write of so many pages, which has arrived at `now`, is taken.
  Duration admit(std::uint64_t pages, Duration now) {
    now = std::max(now, stalled_until_);
    if (now < burst_end_) {
      if (pages > headroom_) now = stalled_until_ = burst_end_;
      headroom_ -= std::min(pages, headroom_);
    }
    if (++unjournaled_ >= design_.journal_every && design_.journal_time > Duration()) {
      unjournaled_ = 0;
      now = stalled_until_ = now + design_.journal_time;
    }
    return now;
  }

  void start_burst(Duration now) {
    burst_end_ = std::max(burst_end_, now) + design_.cleaning_burst;
    headroom_ = design_.cleaning_headroom.value / map_page_bytes;
  }

  Duration burst_end() const { return burst_end_; }

private:
  const SsdDesign& design_;
  Duration stalled_until_;
  Duration burst_end_;
  std::uint64_t headroom_ = 0;  ///< Pages that may still be written in this burst.
  std::uint32_t unjournaled_ = 0;
};

}  // namespace iowatt::ssd
