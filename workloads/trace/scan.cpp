#include "workloads/trace/scan.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/limits.h"
#include "core/strings.h"

namespace iowatt::trace {
namespace {

constexpr std::size_t reorder_rows = 100;
constexpr std::size_t release_rows = 4096;
constexpr Duration longest_trace = 1'000'000'000_s;

/// Lays the rows of each second evenly over it, in order.
void spread_over_seconds(std::span<Request> rows) {
  for (std::size_t first = 0, end = 0; first < rows.size(); first = end) {
    while (end < rows.size() && rows[end].due == rows[first].due) ++end;
    const Duration room = end < rows.size() ? std::min(1_s, rows[end].due - rows[first].due) : 1_s;
    for (std::size_t i = first + 1; i < end; ++i) {
      rows[i].due += room * static_cast<std::int64_t>(i - first) / static_cast<std::int64_t>(end - first);
    }
  }
}

}  // namespace

void TraceScan::begin(const std::string& file, std::string_view format) {
  if (part_.format.empty()) {
    part_.file = file;
    part_.format = format;
  } else if (part_.format != format) {
    throw InputError({file}, fmt::format("this is {}, and 'join' began with {}", format, part_.format));
  }
}

void TraceScan::finish() {
  if (!intervals_.empty()) {
    for (VolumeRates& volume : intervals_) {
      const Duration end = volume.rows.empty() ? Duration() : volume.rows.back().end;
      if (end < intervals_end_) volume.rows.push_back({end, intervals_end_});
    }
    visitor_.intervals(part_, std::move(intervals_));
  } else if (max_units_ == 0) {
    throw InputError({part_.file}, fmt::format("read as {}, it holds no requests{}", part_.format,
                                               first_bad_row_.empty() ? "" : ", only bad rows: " + first_bad_row_));
  } else if (!left_) {
    if (!sorted_) std::ranges::stable_sort(pending_, {}, &Request::due);
    hand_on(pending_.size());
  }
  report();
  visitor_.end(part_);
}

void TraceScan::set_clock(Duration unit, bool whole_seconds) {
  if (max_units_ > 0 && unit != unit_) throw InputError("the files under 'join' differ in their unit of time");
  unit_ = unit;
  whole_seconds_ = whole_seconds;
  window_ = options_.reorder_window.value_or(whole_seconds ? 10_s : 1_s);
}

void TraceScan::set_untimed() {
  part_.timed = false;
  window_ = {};
}

std::uint32_t TraceScan::volume(const std::string& name) {
  if (const auto found = volume_ids_.find(name); found != volume_ids_.end()) return found->second;
  if (part_.volumes.size() == limits::trace_volumes) {
    throw InputError(fmt::format("the file is over the limit of {} volumes", limits::trace_volumes));
  }
  if (name.size() > limits::volume_name_bytes) {
    throw InputError(fmt::format("the volume's name is over the limit of {} bytes", limits::volume_name_bytes));
  }
  part_.volumes.push_back(as_utf8(name, part_.file));
  return volume_ids_[name] = static_cast<std::uint32_t>(part_.volumes.size() - 1);
}

void TraceScan::add(Timestamp time, Request request) {
  if (max_units_ == 0) {
    origin_ = time.whole;
    max_units_ = static_cast<std::uint64_t>(longest_trace.value / unit_.value);
  }
  if (try_add(time, request)) return;
  const bool before = time.whole < origin_;
  const std::uint64_t units = before ? origin_ - time.whole : time.whole - origin_;
  if (units >= max_units_) throw InputError("field 'time': it is over the limit of 30 years from the first row's");
  request.due = unit_ * (before ? -1 : 1) * static_cast<std::int64_t>(units) + Duration(time.nanoseconds);

  const bool few_rows =
      pending_.size() <= reorder_rows || pending_[pending_.size() - reorder_rows - 1].due <= request.due;
  const bool near = newest_ - request.due <= window_ || (few_rows && !options_.reorder_window);
  if (!near || (start_ && request.due < released_)) {
    throw InputError(fmt::format(
        "field 'time': it steps back by {}, and rows are put in order within {}: sort the file, or raise "
        "reorder_window (--reorder-window)",
        rounded(newest_ - request.due), near ? fmt::format("{} rows", limits::held_rows) : to_text(window_)));
  }
  pending_.push_back(request);
  sorted_ = false;
  ++part_.reordered_rows;
}

void TraceScan::add_intervals(std::vector<VolumeRates> volumes, Duration length, std::optional<Duration> date) {
  // Under `join` a file follows the one before, unless its date has a place in the run.
  const bool placed = date && options_.dating.start_date;
  const Duration start = !placed              ? intervals_end_
                         : intervals_.empty() ? *date - options_.dating.origin(part_.file, *date, *date + length)
                                              : *date - *options_.dating.start_date;
  if (start + length > longest_trace) throw InputError({part_.file}, "the rows span over the limit of 30 years");
  for (VolumeRates& added : volumes) {
    const std::uint32_t index = located({part_.file}, [&] { return volume(added.name); });
    if (index == intervals_.size()) intervals_.push_back({part_.volumes[index], added.repeats});
    for (RateInterval& row : added.rows) {
      row.start = std::max(start + row.start, intervals_end_);
      row.end += start;
      if (row.start < row.end) intervals_[index].rows.push_back(row);
    }
  }
  intervals_end_ = std::max(intervals_end_, start + length);
}

bool TraceScan::release_ready() {
  if (pending_.size() > 2 * reorder_rows && !left_) {
    if (!sorted_) std::ranges::stable_sort(pending_, {}, &Request::due);
    sorted_ = true;
    // A second that is to be spread must be whole, so it waits for rows of its own time too.
    Duration safe = std::min(newest_ - window_, pending_[pending_.size() - reorder_rows - 2].due);
    const bool full = pending_.size() >= limits::held_rows;
    if (full) safe = std::max(safe, pending_[pending_.size() / 2].due);
    const auto end = whole_seconds_ ? std::ranges::lower_bound(pending_, safe, {}, &Request::due)
                                    : std::ranges::upper_bound(pending_, safe, {}, &Request::due);
    if (full && end == pending_.begin()) {
      throw InputError({part_.file}, fmt::format("one second is over the limit of {} rows", limits::held_rows / 2));
    }
    hand_on(static_cast<std::size_t>(end - pending_.begin()));
  }
  release_at_ = std::min(2 * pending_.size(), limits::held_rows) + release_rows;
  return !left_;
}

void TraceScan::hand_on(std::size_t count) {
  if (count == 0) return;
  const std::span<Request> rows(pending_.data(), count);
  if (!start_) start_ = rows[0].due;
  released_ = rows.back().due + (whole_seconds_ ? 1_s : 0_s);
  if (whole_seconds_) spread_over_seconds(rows);
  if (const Duration start = *start_; start.value != 0) {
    for (Request& row : rows) row.due -= start;
  }
  left_ = !visitor_.requests(part_, rows);
  pending_.erase(pending_.begin(), pending_.begin() + static_cast<std::ptrdiff_t>(count));
}

void TraceScan::bad_row(const Location& where, const std::string& cause) {
  if (!options_.skip_bad_rows) throw InputError(where, cause + "; skip_bad_rows (--skip-bad-rows) skips such rows");
  if (part_.bad_rows++ == 0) first_bad_row_ = fmt::format("line {}: {}", where.line, cause);
}

void TraceScan::report() const {
  const std::string file = printable(part_.file);
  if (part_.bad_rows > 0)
    warn(fmt::format("{}: bad rows skipped: {}; the first is {}", file, part_.bad_rows, first_bad_row_));
  if (part_.reordered_rows > 0) warn(fmt::format("{}: rows put in order of time: {}", file, part_.reordered_rows));
  for (const auto& [what, count] : part_.other_rows) warn(fmt::format("{}: left out {}: {}", file, what, count));
}

}  // namespace iowatt::trace
