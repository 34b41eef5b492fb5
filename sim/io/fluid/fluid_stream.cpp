#include "sim/io/fluid/fluid_stream.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/ratio.h"
#include "sim/io/stations/rate_limiter.h"

namespace iowatt::io {

FluidStream::FluidStream(StreamPlan plan, ModelBase& model, BottleneckFinder& finder, RecentLatencies* recent)
    : StreamBase(std::move(plan), model),
      since_(model.now()),
      cpu_use_{.from = model.now()},
      demand_(plan_, model.now()),
      latencies_(plan_.counted, model.pooled_latencies(), recent),
      attribution_(slow_log_, finder) {}

void FluidStream::start_measuring() {
  latencies_.forget();
  caveats_.forget();
}

void FluidStream::forget_slow_requests() {
  slow_log_.forget();
  attribution_.forget();
}

bool FluidStream::watch_if_steady(Duration from, const ChangeListener& listener) {
  const Tails* tails = latencies_.tails();
  const bool slow = tails != nullptr ? tails->sum.over_limit > 0 : pace_.latency_s > to_seconds(plan_.latency_limit);
  if (steady_since_ > from || held_back() || stalled() || waking_ || slow || path_.failing > 0 || finished_ != never)
    return false;
  listener_ = listener;
  return true;
}

void FluidStream::end_steadiness(Duration now) {
  steady_since_ = now;
  if (listener_) std::exchange(listener_, {})(now, tally_);
}

bool FluidStream::prepare(Duration now, FanOutCache& fan_outs) {
  settle(now);
  end_steadiness(now);
  if (demand_.advance(now) || demand_.taken_bytes() >= path_.holds_until_bytes * (1 - 1e-9)) forget_path();
  behind_ = demand_.has_backlog(now);
  if (demand_.exhausted(now)) {
    finished_ = now;
    set_pace({}, now);
    return false;
  }
  if (std::exchange(path_known_, true)) return false;
  path_.find(plan_, rates(), demand_.taken_bytes(), model_.hardware(), fan_outs);
  return true;
}

double FluidStream::wanted() const {
  // For a stream that no station limits, such as one whose requests all fail.
  constexpr double fastest_rate = 1e12;
  if (finished_ != never || stalled()) return 0;
  double most = RateLimiter::most_iops(plan_.cap, path_.uncached) / (1 - path_.hits);
  if (path_.reaching() <= 0) most = std::min(most, fastest_rate);
  return behind_ ? most : std::min(most, rates().iops);
}

bool FluidStream::falls_behind(double rate) {
  if (behind_ || finished_ != never || !demand_.paced() || rate >= rates().iops * (1 - 1e-9)) return false;
  return behind_ = true;
}

double FluidStream::cap_wait_s() const {
  if (held_back()) return 0;
  IoRates uncached = path_.uncached;
  uncached.iops = pace_.rate * (1 - path_.hits);
  return (1 - path_.hits) * RateLimiter::mean_wait_s(plan_.cap, uncached);
}

void FluidStream::set_pace(Pace pace, Duration now) {
  settle(now);
  // With nothing to catch up on, it cannot go faster than its requests fall due.
  if (demand_.paced() && !demand_.piece_over(now) && pace.rate >= rates().iops * (1 - 1e-9) &&
      !demand_.has_backlog(now)) {
    pace.rate = rates().iops;
    behind_ = false;
  }
  if (pace.rate * pace.work != cpu_rate()) report_cpu(now);
  const Pace before = std::exchange(pace_, pace);
  // By Little's law, a closed loop that is held back waits out the rest of each turn.
  const double of_all_s =
      closed() && pace.rate > 0 && held_back()
          ? rates().depth / pace.rate - to_seconds(rates().think) - path_.failing * to_seconds(failure_delay)
          : pace.latency_s + cap_wait_s();
  // A path's times are means over all requests, and those that fail have spent none of that.
  pace_.latency_s = ratio(std::max(0.0, of_all_s), 1 - path_.failing);
  if (behind_ || before.rate != pace_.rate || before.latency_s != pace_.latency_s) end_steadiness(now);
  next_event_ = finished_ == never ? demand_.next_change(now, pace.rate, behind_) : never;
  if (pace.rate > 0 && std::isfinite(path_.holds_until_bytes)) {
    const double bytes_a_second = pace.rate * std::max(1.0, rates().mean_size());
    next_event_ =
        std::min(next_event_, time_after(now, (path_.holds_until_bytes - demand_.taken_bytes()) / bytes_a_second));
  }
}

void FluidStream::use_samples(const std::shared_ptr<LatencySamples>& samples, std::size_t kind, bool waking) {
  settle(model_.now());
  const bool same_samples = latencies_.uses(samples, kind);
  if (std::exchange(waking_, waking) != waking || !same_samples) end_steadiness(model_.now());
  if (same_samples) return;
  attribution_.explain_sampled(latencies_.tails(), false);
  latencies_.use_samples(samples, kind);
}

bool FluidStream::may_be_slow() const {
  const Duration limit = slow_log_.slow_above();
  if (limit == never) return false;
  if (behind_ || std::max(pace_.latency_s, path_.hit_s) > to_seconds(limit)) return true;
  // A sample may yet grow, so half as much is enough.
  const Tails* tails = latencies_.tails();
  return tails != nullptr &&
         (tails->sum.completed <= 0 || tails->share_over_limit() > FluidAttribution::notable_tail / 2 ||
          tails->mean_s() > to_seconds(plan_.explained_above) / 2);
}

void FluidStream::note_pace(const Flow& flow, const Caveats& caveats) {
  attribution_.explain_sampled(latencies_.tails(), false);
  attribution_.note_pace(flow, may_be_slow(), model_.now());
  caveats_.set_present(caveats);
}

void FluidStream::explain_rest() {
  if (finished_ == never) attribution_.diagnose(model_.now());
  attribution_.explain_sampled(latencies_.tails(), true);
}

void FluidStream::explain_present(Excess& excess) {
  const Duration now = model_.now();
  attribution_.explain_present(excess, std::max(pace_.latency_s, queueing() ? to_seconds(lag_at(now)) : 0), now);
}

Duration FluidStream::lag_at(Duration now) const {
  if (!demand_.paced()) return now - plan_.start;
  return behind_ ? demand_.lag(now) : Duration();
}

void FluidStream::settle(Duration now) {
  const Duration from = std::exchange(since_, now);
  if (now <= from || finished_ != never) return;
  const double seconds = to_seconds(now - from);
  if (pace_.rate <= 0) {
    if (rates().iops <= 0) return;
    tally_.waiting_s += seconds;
    if (closed()) stalled_s_ += seconds;
    return;
  }
  const double taken = std::max(0.0, std::min(held_back() ? pace_.rate * seconds : HUGE_VAL, demand_.available(now)));
  const double lag_before = queueing() ? to_seconds(lag_at(from)) : 0;
  demand_.take(taken);
  const double lag_after = queueing() ? to_seconds(lag_at(now)) : 0;
  tally_.waiting_s += queueing() ? seconds : seconds * std::min(1.0, pace_.rate * pace_.latency_s);
  cpu_use_.work += taken * pace_.work;
  for (const FluidPath::OnLink& on : path_.links) on.link->bytes += taken * on.bytes;
  const double sample_size = sample_size_;
  count(taken, {.requests = taken * (1 - path_.failing),
                .least_s = std::max(pace_.latency_s, std::min(lag_before, lag_after)),
                .most_s = std::max({pace_.latency_s, lag_before, lag_after}),
                .now = now,
                .backlog_rate = queueing() ? pace_.rate : 0});
  if (sample_size_ != sample_size) end_steadiness(now);
}

/// Of the `taken` requests, those that are not `served` have failed.
void FluidStream::count(double taken, Served served) {
  const double requests = served.requests;
  tally_.issued += taken;
  tally_.failed += taken * path_.failing;
  if (requests <= 0) return;
  const double stalled_s = stalled_s_ > 0 ? record_stalled(served) : 0;
  const std::optional<double> sampled_s =
      latencies_.tails() != nullptr && !queueing() ? record_sampled(served) : std::nullopt;
  const double served_s = sampled_s ? *sampled_s : record_spread(served);
  if (served_s > served.requests * to_seconds(slow_log_.bulk_limit()))
    attribution_.add_mean(served, served_s / served.requests);
  caveats_.count(requests, served_s / requests);

  const IoRates& mix = rates();
  const double latency_ns = 1e9 * (stalled_s + served_s);
  tally_.completed += requests;
  tally_.reads += requests * mix.read_share;
  tally_.writes += requests - requests * mix.read_share;
  tally_.bytes_read += requests * mix.read_share * mix.read_size;
  tally_.bytes_written += (requests - requests * mix.read_share) * mix.write_size;
  tally_.sequential += requests * mix.sequential_share;
  tally_.latency_ns += latency_ns;
  tally_.read_latency_ns += latency_ns * mix.read_share;
  tally_.cache_hits += taken * path_.hits;
  tally_.network_bytes += taken * path_.network_bytes;
  tally_.node_cpu_s += taken * path_.node_cpu_s;
}

/// The requests that a closed loop had outstanding while it was stalled are the first to complete afterwards. One with
/// a rate took a while to fill its depth. They are taken out of `served`.
double FluidStream::record_stalled(Served& served) {
  const double longest_s = std::exchange(stalled_s_, 0) + pace_.latency_s;
  const double requests = std::min<double>(rates().depth, rates().iops * longest_s);
  const Served stalled{requests, longest_s - requests / rates().iops, longest_s};
  served.requests = std::max(0.0, served.requests - requests);
  tally_.over_limit += requests * slow_log_.share_over_limit(stalled.least_s, stalled.most_s);
  latencies_.add_spread(requests, stalled.least_s, stalled.most_s);
  attribution_.add_stalled(stalled);
  return requests * (stalled.least_s + stalled.most_s) / 2;
}

double FluidStream::record_spread(const Served& served) {
  if (const double share = slow_log_.share_over_limit(served.least_s, served.most_s); share > 0) {
    tally_.over_limit += served.requests * share;
    attribution_.add_tail(served);
  }
  latencies_.add_spread(served.requests, served.least_s, served.most_s);
  return served.requests * (served.least_s + served.most_s) / 2;
}

/// Returns nothing, and records nothing, if the samples do not tell its latencies.
std::optional<double> FluidStream::record_sampled(const Served& served) {
  const double hits = served.requests * path_.hits;
  const double misses = served.requests - hits;
  const Tails* tails = latencies_.tails_for(misses);
  sample_size_ = tails != nullptr ? tails->sum.completed : 0;
  if (tails == nullptr || (waking_ && pace_.latency_s > 10 * tails->mean_s())) return std::nullopt;
  // The sample of a slow closed loop may be over before its queue has filled.
  constexpr double few = 1000;
  if (closed() && held_back() && tails->sum.completed < few &&
      from_seconds(pace_.latency_s) > tails->latencies.quantile(1))
    return std::nullopt;
  const double hits_s = hits > 0 ? record_spread({hits, path_.hit_s, path_.hit_s, served.now}) : 0;
  latencies_.add_sampled(misses);
  if (tails->sum.over_limit > 0) attribution_.note_sampled(misses);
  const double over_limit = misses * tails->share_over_limit();
  tally_.over_limit += over_limit;
  tally_.over_limit_variance += over_limit * tails->dispersion();
  // A closed loop's mean is tied to its rate, by Little's law.
  return closed() && held_back() ? served.requests * pace_.latency_s : hits_s + misses * tails->mean_s();
}

void FluidStream::report_cpu(Duration now) {
  settle(now);
  if (cpu_use_.work > 0)
    model_.hardware().site(plan_.host).cpu_uses.push_back({*plan_.payer, cpu_use_.from, now, cpu_use_.work});
  cpu_use_ = {.from = now};
}

void FluidStream::halt(Duration now) {
  end_steadiness(now);
  pace_.rate = 0;
  tally_.issued += demand_.abandon(now);
}

}  // namespace iowatt::io
