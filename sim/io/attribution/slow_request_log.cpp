#include "sim/io/attribution/slow_request_log.h"

#include <cmath>

namespace iowatt::io {

double SlowRequestLog::note(Duration latency, bool for_percentile) {
  // So many are explained, and then one in so many.
  constexpr std::uint64_t all_explained = 100;
  constexpr std::uint64_t explained_one_in = 7;
  Log& known = log();
  if (latency > tail_limit_ && for_percentile) {
    if (!known.slow.counted) known.slow.counted = std::make_unique<Histogram>();
    known.slow.counted->add(latency);
  }
  // One that is far longer than any before may have another cause.
  const bool stands_out = latency / 2 > known.longest;
  known.longest = std::max(known.longest, latency);
  if (stands_out || ++known.noted <= all_explained) return 1;
  return known.noted % explained_one_in == 0 ? explained_one_in : 0;
}

void SlowRequestLog::add(const LatencyBreakdown& breakdown, Duration latency, double requests) {
  if (latency > bulk_limit_) add_mean(breakdown, requests);
  if (latency > tail_limit_) log().slow.of_tail.add(breakdown, to_seconds(tail_limit_), requests);
}

void SlowRequestLog::add_mean(const LatencyBreakdown& mean, double requests) {
  log().slow.of_bulk.add(mean, to_seconds(bulk_limit_), requests);
}

void SlowRequestLog::add_tail(const LatencyBreakdown& mean, double requests, double least_s, double most_s) {
  SlowRequests& slow = log().slow;
  slow.of_tail.add(mean, to_seconds(tail_limit_), requests);
  const int points = most_s > least_s ? 32 : 1;
  for (int point = 0; point < points; ++point)
    slow.sketched.add(std::lerp(least_s, most_s, (point + 0.5) / points), requests / points);
  slow.sketched_requests += requests;
}

void SlowRequestLog::add_sample(const LatencyBreakdown& excess, const LatencySketch& latencies, double requests,
                                double copies) {
  SlowRequests& slow = log().slow;
  slow.of_tail.add(excess, 0, copies);
  slow.sketched.add(latencies, copies);
  slow.sketched_requests += requests * copies;
}

}  // namespace iowatt::io
