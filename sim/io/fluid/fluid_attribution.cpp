#include "sim/io/fluid/fluid_attribution.h"

#include <utility>

namespace iowatt::io {

void FluidAttribution::note_pace(const Flow& flow, bool may_be_slow, Duration now) {
  flow_ = &flow;
  if (!may_be_slow) return bottleneck_.reset();
  if (!bottleneck_) bottleneck_ = std::make_unique<Bottleneck>();
  finder_.diagnose(flow, *bottleneck_, now);
}

void FluidAttribution::diagnose(Duration now) {
  if (!bottleneck_ && flow_ != nullptr) note_pace(*flow_, true, now);
}

LatencyBreakdown FluidAttribution::breakdown_of(const Served& served, double latency_s, double longest_s) {
  LatencyBreakdown breakdown = bottleneck_->breakdown_at(latency_s);
  if (served.backlog_rate > 0) {
    const Duration first_due = served.now - from_seconds(served.requests / served.backlog_rate + longest_s);
    log_.stall().claim(breakdown.time, first_due, served.now, true);
  }
  return breakdown;
}

void FluidAttribution::add_mean(const Served& served, double mean_s) {
  if (bottleneck_) log_.add_mean(breakdown_of(served, mean_s, mean_s), served.requests);
}

void FluidAttribution::add_tail(const Served& served) {
  if (!bottleneck_) return;
  log_.add_spread(served.requests, served.least_s, served.most_s,
                  [&](double latency_s) { return breakdown_of(served, latency_s, served.most_s); });
}

void FluidAttribution::add_stalled(const Served& served) {
  if (log_.slow_above() == never) return;
  const auto stalled_for = [this](double latency_s) {
    LatencyBreakdown breakdown;
    breakdown.time[log_.stall().cause()] = latency_s;
    return breakdown;
  };
  log_.add_mean(stalled_for((served.least_s + served.most_s) / 2), served.requests);
  log_.add_spread(served.requests, served.least_s, served.most_s, stalled_for);
}

/// A sample is shared by many drives, so it gives the causes and the rates give the names.
void FluidAttribution::explain_sampled(const Tails* tails, bool however_few) {
  const double requests = std::exchange(unexplained_, 0);
  if (requests <= 0 || !(however_few || (bottleneck_ && tails->share_over_limit() >= notable_tail))) return;
  const ByCause& excess = tails->excess.by_cause();
  log_.add_sample(bottleneck_ ? bottleneck_->with_users(excess) : LatencyBreakdown{excess}, tails->latencies,
                  tails->sum.completed, requests / tails->sum.completed);
}

void FluidAttribution::explain_present(Excess& excess, double latency_s, Duration now) {
  LatencyBreakdown breakdown;
  if (const Duration stalled = log_.stall().under_way_for(now); stalled > Duration()) {
    breakdown.time[log_.stall().cause()] = to_seconds(stalled);
  } else if (bottleneck_) {
    breakdown = bottleneck_->breakdown_at(latency_s);
  }
  excess.add(breakdown, 0);
}

}  // namespace iowatt::io
