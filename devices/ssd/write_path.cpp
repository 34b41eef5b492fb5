#include "devices/ssd/write_path.h"

#include <utility>

namespace iowatt::ssd {

WritePath::Buffered WritePath::write(const Request& request, Duration now, Duration first_byte, Duration last_byte) {
  const std::uint64_t end = request.offset + request.size;
  std::uint64_t page = request.offset / map_page_bytes;
  const std::uint64_t end_page = (end + map_page_bytes - 1) / map_page_bytes;
  const bool continues = std::exchange(last_end_, end) == request.offset && design_.buffer_slots > 0;
  const bool ragged_head = request.offset % map_page_bytes != 0;
  const bool ragged_tail = end % map_page_bytes != 0;
  std::uint32_t merges = 0;
  if (ragged_head || ragged_tail) [[unlikely]] {
    // A page that is partly written is merged with its old contents, unless the last write left it in the buffer.
    if (ragged_head && continues) ++page;
    merges = static_cast<std::uint32_t>(std::min<std::uint64_t>(
        end_page - page, std::uint64_t{ragged_head && !continues} + std::uint64_t{ragged_tail}));
    slot_merges_ += merges;
    work_.pages_read += merges;
  }
  const std::uint64_t pages = end_page - page;
  const Duration stalled = stalls_.admit(pages, std::max(last_byte, room_at_));
  if (stalled > std::max(last_byte, room_at_)) first_byte = last_byte = stalled;
  if (pages == 0) return {std::max(last_byte, room_at_), merges};

  map_.write(page, pages);
  work_.pages_programmed += static_cast<double>(pages);
  if (debt_ <= 0 && slc_takes(design_.program_pages)) work_.pages_cached += static_cast<double>(pages);
  Duration admitted = room_at_;
  for (std::uint64_t left = pages; left > 0;) {
    admitted = room_at_;
    const auto part = static_cast<std::uint32_t>(std::min<std::uint64_t>(left, design_.program_pages - slot_pages_));
    left -= part;
    slot_pages_ += part;
    if (slot_pages_ < design_.program_pages) break;
    const double to_come = static_cast<double>(left) / static_cast<double>(pages);
    program_slot(now, last_byte - nanoseconds(in_nanoseconds(last_byte - first_byte) * to_come));
  }
  return {design_.buffer_slots > 0 ? std::max(last_byte, admitted) : flush(last_byte), merges};
}

void WritePath::trim(const Request& request) {
  const std::uint64_t page = (request.offset + map_page_bytes - 1) / map_page_bytes;
  const std::uint64_t end = (request.offset + request.size) / map_page_bytes;
  if (page < end) map_.trim(page, end - page);
}

Duration WritePath::flush(Duration now) {
  if (slot_pages_ > 0) program_slot(now, now);
  return std::max(now, flash_.writes_end());
}

void WritePath::note_cleaning() {
  debt_ += static_cast<double>(map_.pages_moved() - std::exchange(moved_seen_, map_.pages_moved()));
  credit_ += static_cast<double>(map_.pages_freed() - std::exchange(freed_seen_, map_.pages_freed()));
}

void WritePath::count_moves(double pages) {
  pages_moved_ += pages;
  work_.pages_read += pages;
  work_.pages_programmed += pages;
}

void WritePath::save_for_burst(double pages, Duration now) {
  saved_up_ += pages;
  if (saved_up_ < design_.burst_pages) return;
  count_moves(saved_up_);
  flash_.move(std::exchange(saved_up_, 0), now);
  stalls_.start_burst(now);
}

void WritePath::program_slot(Duration now, Duration ready) {
  const SsdDesign& d = design_;
  const std::uint32_t pages = std::exchange(slot_pages_, 0);
  FlashArray::Program program{.time = d.program_time, .merges = std::exchange(slot_merges_, 0)};
  if (map_.pages_freed() != freed_seen_) note_cleaning();
  if (debt_ > 0) {
    const double payment = credit_ > pages ? debt_ * pages / credit_ : debt_;
    debt_ -= payment;
    if (d.burst_pages > 0) {
      save_for_burst(payment, std::max(ready, room_at_));
    } else {
      program.pages_moved = payment;
      count_moves(payment);
    }
  } else if (slc_takes(pages)) {
    slc_pages_ += pages;
    program.time = d.slc_program_time;
  }
  credit_ = std::max(credit_ - pages, 0.0);

  const Duration end = flash_.program(program, now, std::max(ready, room_at_));
  if (d.buffer_slots == 0) return;
  if (slot_ == slot_free_.size()) slot_free_.emplace_back();
  slot_free_[slot_] = end;
  if (++slot_ == d.buffer_slots) slot_ = 0;
  if (slot_ < slot_free_.size()) room_at_ = std::max(room_at_, slot_free_[slot_]);
}

Duration WritePath::work_idly(Duration now) {
  const std::uint64_t round = std::uint64_t{design_.program_pages} * design_.dies;
  double pages = 0;
  if (slc_pages_ > 0) {
    const std::uint64_t folded = std::min(slc_pages_, round);
    slc_pages_ -= folded;
    pages = static_cast<double>(folded);
  } else {
    if (debt_ <= 0) map_.clean();
    note_cleaning();
    pages = std::min(debt_, static_cast<double>(round));
    debt_ -= pages;
  }
  count_moves(pages);
  return flash_.move(pages, now);
}

}  // namespace iowatt::ssd
