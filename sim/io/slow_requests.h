#pragma once

#include <memory>

#include "devices/drive_model.h"
#include "sim/io/causes.h"
#include "sim/io/latency_sketch.h"

namespace iowatt::io {

/// What a stream knows of its slow requests.
struct SlowRequests {
  Excess of_tail;  ///< Over StreamPlan::latency_limit.
  Excess of_bulk;  ///< Over StreamPlan::explained_above.
  /// The latencies of at least those in the tail: one by one, or from rates and samples.
  std::unique_ptr<Histogram> counted;
  LatencySketch sketched;
  double sketched_requests = 0;
  std::uint64_t count = 0;  ///< These two are of those that came one by one.
  Duration longest;

  /// The latency that so many of the requests were over.
  Duration exceeded_by(double requests) const;
};

/// A time in which a stream could get nothing done. In an open loop it leaves a backlog, which delays later requests.
class Stall {
public:
  void begin(Cause cause, Duration from, Duration to = never);
  /// Nothing happens unless one of that cause is under way.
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

/// By the data sheet: how long a request takes on an idle drive.
double idle_latency_s(const DriveSheet& sheet, bool write, double bytes);
/// By the data sheet: how much of a busy drive's time it takes.
double drive_time_s(const DriveSheet& sheet, bool write, double bytes, double sequential_share = 0);

}  // namespace iowatt::io
