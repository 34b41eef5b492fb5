#pragma once

#include <algorithm>
#include <vector>

#include "devices/ssd/ssd.h"

namespace iowatt::ssd {

/// The timing of the dies and channels. Work is booked when it is issued, so each operation costs a few comparisons and
/// no event. Programs and erases queue up on a die; a read goes ahead of all but the one in progress, and delays them.
class FlashArray {
public:
  FlashArray(const SsdDesign& design, Random random)
      : design_(design), dies_(design.dies), channels_(design.channels), random_(random) {}

  struct ReadTimes {
    Duration first;  ///< When the first flash page has reached the controller.
    Duration last;
  };

  /// Reads the mapping pages [page, end), which are striped over the dies by address.
  ReadTimes read(std::uint64_t page, std::uint64_t end, Duration now, bool may_suspend_programs) {
    const SsdDesign& d = design_;
    std::uint64_t flash_page = page >> d.flash_page_shift;
    auto die = static_cast<std::uint32_t>(flash_page % d.dies);
    std::uint32_t channel = die % d.channels;
    const Duration mean_sense = end - page == 1 ? d.partial_read_time : d.read_time;
    ReadTimes times{never, now};
    while (page < end) {
      const std::uint64_t next = std::min(end, ++flash_page << d.flash_page_shift);
      const Duration transfer = d.page_transfer * static_cast<std::int64_t>(next - page);
      const Duration sense = varied(mean_sense);
      const Duration sensed = book_read(dies_[die], now, sense + transfer, may_suspend_programs);
      const Duration done = std::max(sensed, book_channel(channel, now, transfer) + sense);
      times = {std::min(times.first, done), std::max(times.last, done)};
      page = next;
      if (++die == d.dies) die = 0;
      if (++channel == d.channels) channel = 0;
    }
    return times;
  }

  /// What goes to a die with one program of the host's data.
  struct Program {
    Duration time;             ///< Of that program itself.
    double pages_moved = 0;    ///< By garbage collection, ahead of it.
    std::uint32_t merges = 0;  ///< Old pages to read, for writes that cover only part of them.
  };

  /// Queues a program on the next die in turn, from `ready` on, and returns when it ends.
  Duration program(const Program& program, Duration now, Duration ready);
  /// Spreads the moving of so many pages over all dies, and returns when it ends.
  Duration move(double pages, Duration now);

  /// When the last program or erase ends.
  Duration writes_end() const { return writes_end_; }

private:
  struct Die {
    Duration reads_end;
    Duration writes_begin;  ///< From here programs follow one another until `writes_end`.
    Duration writes_end;
    Duration erase_end;
  };

  /// A cell's lower, middle and upper bits take different times to sense and to program.
  Duration varied(Duration mean) {
    const double spread = design_.flash_spread.value;
    return spread > 0 ? nanoseconds(in_nanoseconds(mean) * (1 + spread * (2 * random_.uniform() - 1))) : mean;
  }
  Duration book_read(Die& die, Duration now, Duration length, bool may_suspend_programs) {
    const Duration start = std::max(now, die.reads_end);
    if (start < die.writes_end) return read_among_writes(die, start, length, may_suspend_programs);
    return die.reads_end = start + length;
  }
  Duration read_among_writes(Die& die, Duration start, Duration length, bool may_suspend_programs);
  /// A channel is booked from the time of issue, so that a transfer that waits for its die holds up no other.
  Duration book_channel(std::uint32_t channel, Duration now, Duration length) {
    return channels_[channel] = std::max(channels_[channel], now) + length;
  }
  Duration book_write(Die& die, Duration ready, Duration length);
  void erase_for(double pages_programmed, Duration ready);

  const SsdDesign& design_;
  std::vector<Die> dies_;
  std::vector<Duration> channels_;
  Duration writes_end_;
  std::uint32_t next_die_ = 0;
  std::uint32_t next_erase_die_ = 0;
  double unerased_pages_ = 0;
  Random random_;
};

}  // namespace iowatt::ssd
