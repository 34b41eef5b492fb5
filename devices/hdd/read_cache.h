#pragma once

#include <algorithm>
#include <vector>

#include "devices/hdd/arm.h"

namespace iowatt::hdd {

/// The runs of sectors that an HDD has read lately. The newest one grows while the head reads on.
class ReadCache {
public:
  explicit ReadCache(const HddDesign& design) : design_(design) {}

  /// Whether all of `access` has been read by `now`. A hit on the growing run lets it grow further.
  bool hit(const Access& access, Duration now) {
    grow(now);
    if (reading_on_ && runs_[newest_].holds(access)) limit_ = std::max(limit_, access.end + design_.read_ahead.value);
    const auto run = std::find_if(runs_.begin(), runs_.end(), [&](const Run& each) { return each.holds(access); });
    if (run == runs_.end()) return false;
    const std::uint64_t fresh = access.end - std::clamp(run->billed, access.begin, access.end);
    useful_read_ahead_ += nanoseconds(static_cast<double>(fresh) * access.spot.byte_ns);
    run->billed = std::max(run->billed, access.end);
    return true;
  }

  /// The head's time on sectors that it read ahead and that were then asked for. The rest of read-ahead is not billed.
  Duration useful_read_ahead() const { return useful_read_ahead_; }

  /// Whether reading on from `now` reaches `access` within a turn.
  bool on_the_way(const Access& access, Duration now) {
    grow(now);
    if (!reading_on_) return false;
    const Run& run = runs_[newest_];
    const auto gap = static_cast<double>(std::max(access.begin, run.end) - run.end);
    return access.begin >= run.begin && access.begin <= limit_ && gap * byte_ns_ < design_.turn_ns();
  }
  /// Reads on through `access`, and returns when its end passes the head.
  Duration read_through(const Access& access) {
    runs_[newest_].billed = access.end;
    limit_ = std::max(limit_, access.end + design_.read_ahead.value);
    return anchor_time_ + nanoseconds(static_cast<double>(std::max(access.end, anchor_) - anchor_) * byte_ns_ + 1);
  }

  /// Whether `access` starts within a run or at its end, as that of a sequential reader does.
  bool continues_a_run(const Access& access) const {
    return std::any_of(runs_.begin(), runs_.end(),
                       [&](const Run& run) { return run.begin < access.begin && access.begin <= run.end; });
  }

  /// Starts a run at `begin`, in place of the oldest. The head is at `access.begin` at `time`, and counts as working up
  /// to the byte `billed`.
  void start_run(std::uint64_t begin, const Access& access, Duration time, std::uint64_t billed) {
    if (design_.read_ahead.value == 0) return;
    newest_ = runs_.size() < design_.read_segments ? runs_.size() : (newest_ + 1) % runs_.size();
    if (newest_ == runs_.size()) runs_.emplace_back();
    runs_[newest_] = {begin, begin, billed};
    anchor_ = access.begin;
    anchor_time_ = time;
    byte_ns_ = access.spot.byte_ns;
    limit_ = access.end + design_.read_ahead.value;
    reading_on_ = true;
  }

  /// The arm leaves at `now`.
  void stop(Duration now) {
    grow(now);
    reading_on_ = false;
  }

  void clear() {
    runs_.clear();
    reading_on_ = false;
  }

private:
  struct Run {
    std::uint64_t begin, end, billed;
    bool holds(const Access& access) const { return begin <= access.begin && access.end <= end; }
  };

  void grow(Duration now) {
    if (!reading_on_ || now < anchor_time_) return;
    const double reached = static_cast<double>(anchor_) + in_nanoseconds(now - anchor_time_) / byte_ns_;
    reading_on_ = reached < static_cast<double>(limit_);
    Run& run = runs_[newest_];
    run.end = reading_on_ ? static_cast<std::uint64_t>(reached) : limit_;
    // A segment is a ring, twice the read-ahead in size.
    run.begin = std::max(run.begin, run.end - std::min(run.end, 2 * design_.read_ahead.value));
  }

  const HddDesign& design_;
  std::vector<Run> runs_;
  std::size_t newest_ = 0;
  bool reading_on_ = false;
  std::uint64_t anchor_ = 0;  ///< The byte under the head at `anchor_time_`.
  Duration anchor_time_;
  double byte_ns_ = 0;
  std::uint64_t limit_ = 0;
  Duration useful_read_ahead_;
};

}  // namespace iowatt::hdd
