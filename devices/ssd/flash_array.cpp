#include "devices/ssd/flash_array.h"

namespace iowatt::ssd {

Duration FlashArray::read_among_writes(Die& die, Duration start, Duration length, bool may_suspend_programs) {
  const SsdDesign& d = design_;
  if (start + length <= die.writes_begin) return die.reads_end = start + length;

  Duration wait;
  bool suspends = false;
  if (start > die.writes_begin) {
    const bool erasing = start < die.erase_end && start >= die.erase_end - d.erase_time;
    const Duration into_program((start - die.writes_begin).value % d.program_time.value);
    wait = erasing ? die.erase_end - start : std::min(d.program_time - into_program, die.writes_end - start);
    if (erasing ? d.erase_suspend : d.program_suspend && (may_suspend_programs || d.suspend_when_full)) {
      const Duration suspending = jittered(d.suspend_time, d.suspend_jitter, random_);
      suspends = wait > suspending;
      if (suspends) wait = suspending;
    }
  }
  const Duration delay = suspends ? wait + length : length;
  if (die.erase_end > start + wait) die.erase_end += delay;
  die.writes_end += delay;
  writes_end_ = std::max(writes_end_, die.writes_end);
  return die.writes_begin = die.reads_end = start + wait + length;
}

Duration FlashArray::book_write(Die& die, Duration ready, Duration length) {
  if (die.writes_end <= ready) die.writes_begin = die.writes_end = std::max(ready, die.reads_end);
  die.writes_end += length;
  writes_end_ = std::max(writes_end_, die.writes_end);
  return die.writes_end;
}

/// A block is erased just before it is used, so erases come at the pace of programs.
void FlashArray::erase_for(double pages_programmed, Duration ready) {
  for (unerased_pages_ += pages_programmed; unerased_pages_ >= design_.erase_pages;) {
    unerased_pages_ -= design_.erase_pages;
    Die& die = dies_[next_erase_die_];
    die.erase_end = book_write(die, ready, design_.erase_time);
    if (++next_erase_die_ == design_.dies) next_erase_die_ = 0;
  }
}

Duration FlashArray::program(const Program& program, Duration now, Duration ready) {
  const SsdDesign& d = design_;
  const std::uint32_t die = next_die_;
  if (++next_die_ == d.dies) next_die_ = 0;
  const Duration transfer = d.page_transfer * (d.program_pages + program.merges);
  const Duration moves_transfer = nanoseconds(2 * program.pages_moved * in_nanoseconds(d.page_transfer));
  const Duration programming = varied(program.time);
  const Duration length =
      transfer + programming + d.partial_read_time * program.merges + nanoseconds(program.pages_moved * d.move_ns);
  const Duration end = std::max(book_write(dies_[die], ready, length),
                                book_channel(die % d.channels, now, transfer + moves_transfer) + programming);
  erase_for(d.program_pages + program.pages_moved, ready);
  return end;
}

Duration FlashArray::move(double pages, Duration now) {
  const SsdDesign& d = design_;
  const Duration each =
      nanoseconds(std::max(pages * d.move_ns / d.dies, 2 * pages * in_nanoseconds(d.page_transfer) / d.channels) + 1);
  for (Die& die : dies_) book_write(die, now, each);
  erase_for(pages, now);
  return now + each + nanoseconds(pages / d.erase_pages * in_nanoseconds(d.erase_time) / d.dies);
}

}  // namespace iowatt::ssd
