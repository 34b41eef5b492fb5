#pragma once

#include <algorithm>
#include <memory>

#include "sim/io/attribution/stall.h"
#include "sim/io/stream.h"

namespace iowatt::io {

/// Keeps a stream's SlowRequests. Each model finds where requests spent their time, and this alone decides which of
/// that time counts against which of the stream's limits: for single requests, for rates and for samples.
class SlowRequestLog {
public:
  explicit SlowRequestLog(const StreamPlan& plan)
      : tail_limit_(plan.latency_limit), bulk_limit_(plan.explained_above) {}

  /// A request that is no slower than this needs no explanation. `never` if the stream has no limit.
  Duration slow_above() const { return std::min(tail_limit_, bulk_limit_); }
  Duration bulk_limit() const { return bulk_limit_; }
  Stall& stall() { return stall_; }

  /// Notes a request that was slower than that, and with `for_percentile` its latency too. Of many slow requests only
  /// some are explained. Returns for how many requests this one is to be passed to `add`, which may be 0.
  double note(Duration latency, bool for_percentile);
  /// Requests of one latency, against both limits.
  void add(const LatencyBreakdown& breakdown, Duration latency, double requests);

  /// Requests with this mean, against the limit of the bulk.
  void add_mean(const LatencyBreakdown& mean, double requests);
  /// Requests whose latencies are spread evenly between the two, against the limit of the tail. `breakdown_at` is asked
  /// where a request of a given latency spends its time.
  template <class BreakdownAt>
  void add_spread(double requests, double least_s, double most_s, const BreakdownAt& breakdown_at) {
    const double from_s = std::max(least_s, to_seconds(tail_limit_));
    if (most_s <= to_seconds(tail_limit_)) return;
    add_tail(breakdown_at((from_s + most_s) / 2), requests * share_over_limit(least_s, most_s), from_s, most_s);
  }
  /// Of latencies that are spread evenly between the two: the share that is over the limit of the tail.
  double share_over_limit(double least_s, double most_s) const {
    const double excess = most_s - to_seconds(tail_limit_);
    return excess <= 0 ? 0 : excess >= most_s - least_s ? 1 : excess / (most_s - least_s);
  }
  /// So many `copies` of a sample of `requests`, whose time over the limit of the tail is `excess`.
  void add_sample(const LatencyBreakdown& excess, const LatencySketch& latencies, double requests, double copies);

  /// What has been logged. Where that is nothing, and for a limit of 0, `add_present(Excess&)` is asked to add what the
  /// stream is waiting for now.
  template <class AddPresent>
  const SlowRequests& report(const AddPresent& add_present) {
    SlowRequests& slow = log().slow;
    if (slow.of_tail.by_cause().total() <= 0) add_present(slow.of_tail);
    if (slow.of_bulk.by_cause().total() <= 0 || bulk_limit_ == Duration()) add_present(slow.of_bulk);
    return slow;
  }
  void forget() { log_.reset(); }

private:
  struct Log {
    SlowRequests slow;
    std::uint64_t noted = 0;
    Duration longest;
  };

  /// It is large, and most streams are never slow, so it is made when first needed.
  Log& log() { return *(log_ ? log_ : log_ = std::make_unique<Log>()); }
  void add_tail(const LatencyBreakdown& mean, double requests, double least_s, double most_s);

  Duration tail_limit_;
  Duration bulk_limit_;
  std::unique_ptr<Log> log_;
  Stall stall_;
};

}  // namespace iowatt::io
