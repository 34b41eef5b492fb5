#pragma once

#include <vector>

#include "devices/ssd/flash_array.h"
#include "devices/ssd/write_stalls.h"

namespace iowatt::ssd {

/// Takes an SSD's writes from the interface to the flash: the buffer, the SLC cache and the pace of garbage collection.
///
/// The map cleans whole victims at once. Their moves become a debt that is paid along with the host's programs, evenly
/// over the pages that they freed, as firmware does to keep latency level. With a `cleaning_burst`, those payments
/// are saved up until they keep all dies busy for that long.
class WritePath {
public:
  WritePath(const SsdDesign& design, FlashArray& flash, SsdWork& work, Random random)
      : design_(design), flash_(flash), work_(work), stalls_(design), map_(design.layout, random) {}

  struct Buffered {
    Duration at;
    std::uint32_t merges;  ///< Pages that it covers in part, whose old contents must be read.
  };
  /// Buffers a write of at least a byte, whose data arrives from `first_byte` to `last_byte`.
  Buffered write(const Request& request, Duration now, Duration first_byte, Duration last_byte);
  void trim(const Request& request);
  /// Returns when all that is buffered is in flash.
  Duration flush(Duration now);

  /// Whether a write is waiting for room in the buffer.
  bool full(Duration now) const { return room_at_ > now; }

  bool has_idle_work() const {
    return slc_pages_ > 0 ||
           (design_.idle_cleaning.value > 0 && (debt_ > 0 || map_.short_of_free(design_.idle_cleaning.value)));
  }
  /// Does a few milliseconds of that work from `now`, and returns when they end.
  Duration work_idly(Duration now);

  const FlashMap& map() const { return map_; }
  /// By garbage collection and by folding the SLC cache.
  double pages_moved() const { return pages_moved_; }
  Duration burst_end() const { return stalls_.burst_end(); }

private:
  bool slc_takes(std::uint64_t pages) const { return (slc_pages_ + pages) * map_page_bytes <= design_.slc_cache.value; }
  void program_slot(Duration now, Duration ready);
  void note_cleaning();
  void count_moves(double pages);
  void save_for_burst(double pages, Duration now);

  const SsdDesign& design_;
  FlashArray& flash_;
  SsdWork& work_;
  WriteStalls stalls_;
  std::uint32_t slot_pages_ = 0;  ///< In the slot of the buffer that is being filled.
  std::uint32_t slot_merges_ = 0;
  std::uint64_t last_end_ = 0;
  Duration room_at_;                 ///< When that slot became free.
  std::vector<Duration> slot_free_;  ///< A ring: when the program of each slot ends.
  std::size_t slot_ = 0;
  std::uint64_t slc_pages_ = 0;
  double debt_ = 0;      ///< Pages that the map has moved and the dies have not.
  double credit_ = 0;    ///< Host pages over which to pay it.
  double saved_up_ = 0;  ///< Pages for the next burst to move.
  double pages_moved_ = 0;
  std::uint64_t moved_seen_ = 0;
  std::uint64_t freed_seen_ = 0;
  FlashMap map_;
};

}  // namespace iowatt::ssd
