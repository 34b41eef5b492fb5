#pragma once

#include "core/units.h"
#include "sim/io/causes.h"

namespace iowatt::io {

/// A time in which a stream could get nothing done. In an open loop it leaves a backlog, which delays later requests.
class Stall {
public:
  void begin(Cause cause, Duration from, Duration to = never);
  /// Nothing happens unless a stall of that cause is under way.
  void end(Cause cause, Duration now);

  Cause cause() const { return cause_; }
  /// 0 once it is over.
  Duration under_way_for(Duration now) const { return now < to_ ? now - from_ : Duration(); }

  /// Puts down to the stall its part of the waiting of a request that was due at `start` and completes `now`.
  void claim(ByCause& time, Duration start, Duration now, bool open_loop);

private:
  Cause cause_ = Cause::outage;
  Duration from_;
  Duration to_;
  Duration backlog_until_;  ///< When the last request that it delayed completed.
  double backlog_s_ = 0;    ///< The most that it can have added to a request since.
};

}  // namespace iowatt::io
