#include "sim/io/attribution/stall.h"

#include <algorithm>

namespace iowatt::io {

void Stall::begin(Cause cause, Duration from, Duration to) {
  if (cause == cause_ && to == to_) return;
  cause_ = cause;
  from_ = from;
  to_ = backlog_until_ = to;
  backlog_s_ = to_seconds(to - from);
}

void Stall::end(Cause cause, Duration now) {
  if (cause == cause_ && to_ == never) begin(cause, from_, now);
}

void Stall::claim(ByCause& time, Duration start, Duration now, bool open_loop) {
  if (start >= backlog_until_) return;
  const double waiting = time.waiting();
  double claimed = to_seconds(std::min(now, to_) - std::max(start, from_));
  if (open_loop && now > to_) {
    // A backlog that the stall left only shrinks. If waits grow again, something else is to blame.
    if (start >= to_) backlog_s_ = std::min(backlog_s_, waiting);
    claimed = backlog_s_;
    backlog_until_ = now;
  }
  claimed = std::min(claimed, waiting);
  if (claimed <= 0) return;
  time.scale_waiting(1 - claimed / waiting);
  time[cause_] += claimed;
}

}  // namespace iowatt::io
