#include "workloads/trace/replay/spool.h"

#include <algorithm>
#include <bit>

#include "workloads/trace/spool_file.h"

namespace iowatt::trace {

namespace {

constexpr std::uint64_t first_extent_rows = 64;

}  // namespace

std::pair<std::uint64_t, std::uint64_t> Spool::locate(std::uint64_t index) const {
  const auto extent = static_cast<std::size_t>(std::bit_width(index / first_extent_rows + 1)) - 1;
  const std::uint64_t length = first_extent_rows << extent;
  const std::uint64_t within = index - (length - first_extent_rows);
  return {extents_[extent] + within * sizeof(SpooledRequest), length - within};
}

void Spool::write() {
  if (!file_) file_ = SpoolFile::current();
  for (std::span<const SpooledRequest> rows = waiting_; !rows.empty();) {
    const std::uint64_t length = first_extent_rows << extents_.size();
    if (size_ == length - first_extent_rows) extents_.push_back(file_->reserve(length * sizeof(SpooledRequest)));
    const auto [position, room] = locate(size_);
    const std::size_t count = std::min<std::uint64_t>(room, rows.size());
    file_->transfer(pwrite, reinterpret_cast<const char*>(rows.data()), count * sizeof(SpooledRequest), position);
    size_ += count;
    rows = rows.subspan(count);
  }
  waiting_.clear();
}

void Spool::close() {
  if (!waiting_.empty()) write();
  waiting_.shrink_to_fit();
}

void Spool::read(std::uint64_t first, std::span<SpooledRequest> rows) const {
  while (!rows.empty()) {
    const auto [position, room] = locate(first);
    const std::size_t count = std::min<std::uint64_t>(room, rows.size());
    file_->transfer(pread, reinterpret_cast<char*>(rows.data()), count * sizeof(SpooledRequest), position);
    first += count;
    rows = rows.subspan(count);
  }
}

Request Spool::at(std::uint64_t index) const {
  SpooledRequest row;
  read(index, {&row, 1});
  return row.get();
}

std::uint64_t Spool::find(Duration time) const {
  std::uint64_t low = 0;
  for (std::uint64_t high = time.value > 0 ? size_ : 0; low < high;) {
    const std::uint64_t middle = (low + high) / 2;
    if (at(middle).due < time) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

}  // namespace iowatt::trace
