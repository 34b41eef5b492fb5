#include "sim/io/fluid/fluid_stream.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace iowatt::io {
namespace {

/// Requests a second of a stream that no station limits, such as one whose requests all fail.
constexpr double fastest_rate = 1e12;

/// So long after `now`, rounded up.
Duration after(Duration now, double seconds) {
  return std::min(never, now + std::max(1_ns, from_seconds(seconds + 0.499e-9)));
}

}  // namespace

FluidStream::FluidStream(StreamPlan plan, IoModel& io_model, FanOutCache& fan_outs, TailSampler* sampler)
    : IoStream(std::move(plan), io_model),
      piece_{.from = io_model.now(), .to = plan_.start},
      since_(io_model.now()),
      cpu_use_{.from = io_model.now()},
      fan_outs_(fan_outs),
      source_(plan_.workload->open_rates(plan_.context)),
      sampler_(sampler),
      sketch_(sampler != nullptr && plan_.counted ? std::make_unique<LatencySketch>() : nullptr) {}

Duration FluidStream::time_limit() const {
  // A trace whose requests are all due at once still needs an interval to count them in.
  return std::min(never, plan_.start + std::min(std::max(plan_.facts.length, 1_ns), plan_.facts.pacing.stop));
}

double FluidStream::requests_left() const {
  if (plan_.facts.total_bytes == Bytes()) return HUGE_VAL;
  return (static_cast<double>(plan_.facts.total_bytes.value) - taken_bytes_) / std::max(1.0, piece_.rates.mean_size());
}

void FluidStream::next_piece() {
  const Duration from = piece_.to;
  Duration to = std::min(never, plan_.start + source_->steady_until(from - plan_.start));
  // Streams that change all the time do so at the same instants, which saves work.
  if (const Duration grid = source_->resolution(); grid > Duration())
    to = grid * std::max(to.value / grid.value, from.value / grid.value + 1);
  to = std::min(to, time_limit());
  IoRates rates = source_->over(from - plan_.start, to - plan_.start);
  if (rates.iops > 0) {
    const IoRates& old = piece_.rates;
    path_known_ &= rates.read_share == old.read_share && rates.sequential_share == old.sequential_share &&
                   rates.read_size == old.read_size && rates.write_size == old.write_size &&
                   rates.footprint == old.footprint && rates.depth == old.depth;
  } else {
    rates = piece_.rates;
    rates.iops = 0;
  }
  piece_ = {from, to, rates};
}

bool FluidStream::watch_if_steady(Duration from, const ChangeListener& listener) {
  const bool slow = contention_group_ ? contention_group_->tails[kind_].sum.over_limit > 0
                                      : latency_s_ > to_seconds(plan_.latency_limit);
  if (steady_since_ > from || held_back() || held() || waking_ || slow || path_.failing > 0 || finished_ != never)
    return false;
  listener_ = listener;
  return true;
}

void FluidStream::end_steadiness(Duration now) {
  steady_since_ = now;
  if (listener_) std::exchange(listener_, {})(now, tally_);
}

bool FluidStream::prepare(Duration now) {
  settle(now);
  end_steadiness(now);
  const auto backlog = [&] { return paced() ? piece_.due_by(now) - piece_.taken : 0; };
  // What is left of rounding, and of times in whole nanoseconds.
  const auto nothing = [&] { return 1e-6 + 1e-12 * piece_.taken; };
  const bool stops_by_the_clock = plan_.facts.pacing.depth > 0 && now >= time_limit();
  while (!stops_by_the_clock && now >= piece_.to && piece_.to < time_limit() && backlog() <= nothing()) next_piece();
  behind_ = backlog() > nothing();
  if (stops_by_the_clock || (now >= time_limit() && !behind_) || requests_left() <= nothing()) {
    finished_ = now;
    set_pace(0, 0, 0, now);
    return false;
  }
  if (std::exchange(path_known_, true)) return false;
  path_.find(plan_, piece_.rates, io_model_, fan_outs_);
  return true;
}

bool FluidStream::held() const { return paused_ || (closed() && plan_.layout.empty()); }

double FluidStream::wanted() const {
  if (finished_ != never || held()) return 0;
  const Cap& cap = plan_.cap;
  double most = std::min(cap.iops, cap.bandwidth.value / path_.uncached.mean_size()) / (1 - path_.hits);
  if (path_.reaching() <= 0) most = std::min(most, fastest_rate);
  return behind_ ? most : std::min(most, piece_.rates.iops);
}

bool FluidStream::falls_behind(double rate) {
  if (behind_ || finished_ != never || !paced() || rate >= piece_.rates.iops * (1 - 1e-9)) return false;
  return behind_ = true;
}

void FluidStream::set_pace(double rate, double latency_s, double work, Duration now) {
  settle(now);
  // With nothing to catch up on, it cannot go faster than its requests fall due.
  if (paced() && now < piece_.to && rate >= piece_.rates.iops * (1 - 1e-9) &&
      piece_.due_by(now) - piece_.taken <= 1e-6 + 1e-12 * piece_.taken) {
    rate = piece_.rates.iops;
    behind_ = false;
  }
  if (rate * work != cpu_rate()) report_cpu(now);
  const std::pair before(rate_, latency_s_);
  rate_ = rate;
  work_ = work;
  // By Little's law, a closed loop that is held back waits out the rest of each turn.
  const bool waits = closed() && rate > 0 && (behind_ || !paced());
  latency_s_ = waits ? std::max(0.0, piece_.rates.depth / rate - to_seconds(piece_.rates.think)) : latency_s;
  if (behind_ || before != std::pair(rate_, latency_s_)) end_steadiness(now);
  next_event_ = finished_ == never ? expected_change(now) : never;
}

Duration FluidStream::expected_change(Duration now) const {
  Duration change = closed() ? time_limit() : never;
  if (rate_ > 0) change = std::min(change, after(now, requests_left() / rate_));
  if (!behind_) return std::min(change, piece_.to);
  if (rate_ <= 0) return change;
  change = std::min(change, after(now, (piece_.due_by(piece_.to) - piece_.taken) / rate_));
  if (rate_ <= piece_.rates.iops) return change;
  const Duration caught_up = after(now, (piece_.due_by(now) - piece_.taken) / (rate_ - piece_.rates.iops));
  return caught_up < piece_.to ? std::min(change, caught_up) : change;
}

Duration FluidStream::lag_at(Duration now) const {
  if (!paced()) return now - plan_.start;
  return behind_ && piece_.rates.iops > 0 ? now - piece_.from - from_seconds(piece_.taken / piece_.rates.iops)
                                          : Duration();
}

void FluidStream::settle(Duration now) {
  const Duration from = std::exchange(since_, now);
  if (now <= from || finished_ != never) return;
  const double seconds = to_seconds(now - from);
  if (rate_ <= 0) {
    if (piece_.rates.iops <= 0) return;
    tally_.waiting_s += seconds;
    if (closed()) held_s_ += piece_.rates.depth * seconds;
    return;
  }
  const double due = paced() ? piece_.due_by(now) - piece_.taken : HUGE_VAL;
  const double requests = std::max(0.0, std::min({paced() && !behind_ ? due : rate_ * seconds, due, requests_left()}));
  const double lag_before = queueing() ? to_seconds(lag_at(from)) : 0;
  piece_.taken += requests;
  const double lag_after = queueing() ? to_seconds(lag_at(now)) : 0;
  taken_bytes_ += requests * std::max(1.0, piece_.rates.mean_size());
  tally_.waiting_s += queueing() ? seconds : seconds * std::min(1.0, rate_ * latency_s_);
  cpu_use_.work += requests * work_;
  for (const FluidPath::OnLink& on : path_.links) on.link->bytes += requests * on.bytes;
  const double sample_size = sample_size_;
  count(requests, std::max(latency_s_, std::min(lag_before, lag_after)), std::max({latency_s_, lag_before, lag_after}));
  if (sample_size_ != sample_size) end_steadiness(now);
}

/// The latencies are spread evenly between the two.
void FluidStream::count(double taken, double least_latency_s, double most_latency_s) {
  const IoRates& rates = piece_.rates;
  const double requests = taken * (1 - path_.failing);
  tally_.issued += taken;
  tally_.failed += taken * path_.failing;
  if (requests <= 0) return;
  const double reads = requests * rates.read_share;
  const double held_s = std::exchange(held_s_, 0) / requests;
  const std::optional<double> sampled_s =
      contention_group_ && !queueing() ? count_sampled_latencies(requests) : std::nullopt;
  const double nanoseconds =
      1e9 * (held_s + (sampled_s ? *sampled_s : count_even_latencies(requests, least_latency_s, most_latency_s)));
  if (bottleneck_ && nanoseconds > static_cast<double>(plan_.explained_above.value))
    explain_mean(requests, nanoseconds * 1e-9 - held_s, held_s);
  tally_.completed += requests;
  tally_.reads += reads;
  tally_.writes += requests - reads;
  tally_.bytes_read += reads * rates.read_size;
  tally_.bytes_written += (requests - reads) * rates.write_size;
  tally_.sequential += requests * rates.sequential_share;
  tally_.latency_ns += requests * nanoseconds;
  tally_.read_latency_ns += reads * nanoseconds;
  tally_.cache_hits += taken * path_.hits;
  tally_.network_bytes += taken * path_.network_bytes;
  tally_.node_cpu_s += taken * path_.node_cpu_s;
}

void FluidStream::report_cpu(Duration now) {
  settle(now);
  if (cpu_use_.work > 0)
    io_model_.state_of(plan_.host).cpu_uses.push_back({*plan_.payer, cpu_use_.from, now, cpu_use_.work});
  cpu_use_ = {.from = now};
}

void FluidStream::halt(Duration now) {
  end_steadiness(now);
  rate_ = 0;
  if (plan_.facts.pacing.depth > 0) return;
  for (;; next_piece()) {
    const double backlog = std::max(0.0, std::min(piece_.due_by(now) - piece_.taken, requests_left()));
    tally_.issued += backlog;
    taken_bytes_ += backlog * piece_.rates.mean_size();
    if (piece_.to >= std::min(now, time_limit())) break;
  }
}

}  // namespace iowatt::io
