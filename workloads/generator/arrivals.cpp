#include "workloads/generator/arrivals.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace iowatt::generator {

ArrivalClock::ArrivalClock(const Job& job, const Random& random) : job_(job), random_(random), rate_(job.mean_rate()) {
  const Duration cycle = job.arrivals == Arrivals::on_off ? job.on_time + job.off_time : job.period;
  phase_ = job.phase ? to_seconds(Duration(job.phase->value % cycle.value)) : random_.uniform() * to_seconds(cycle);
  even_phase_ = even_time(phase_);
  if (job.arrivals == Arrivals::on_off && cycle <= 2_s) {
    // A rate means little for a handful of requests, and following it would cost more than the requests themselves.
    constexpr double fewest_requests_in_a_burst = 20;
    // After so many cycles, a part of one more is less than 1% of the requests.
    constexpr std::int64_t cycles_shown = 50;
    bursts_hidden_from_ = rate_ * to_seconds(cycle) >= fewest_requests_in_a_burst
                              ? cycle * cycles_shown - from_seconds(phase_)
                              : Duration();
  }
  if (job.rate) lead_ = 0.999 * random_.uniform();
}

double ArrivalClock::even_time(double seconds) const {
  if (job_.arrivals == Arrivals::on_off) {
    const double on = to_seconds(job_.on_time);
    const double cycle = on + to_seconds(job_.off_time);
    const double cycles = std::floor(seconds / cycle);
    return (cycles + std::min(seconds - cycles * cycle, on) / on) * cycle;
  }
  if (job_.arrivals != Arrivals::diurnal) return seconds;
  const double pulsation = 2 * std::numbers::pi / to_seconds(job_.period);
  return seconds - job_.amplitude.value * std::sin(pulsation * seconds) / pulsation;
}

double ArrivalClock::real_time(double even) const {
  if (job_.arrivals == Arrivals::on_off) {
    const double on = to_seconds(job_.on_time);
    const double cycle = on + to_seconds(job_.off_time);
    const double cycles = std::floor(even / cycle);
    return cycles * cycle + (even / cycle - cycles) * on;
  }
  if (job_.arrivals != Arrivals::diurnal) return even;
  // Newton's method from the last arrival, kept within a bracket because the rate may touch 0.
  const double pulsation = 2 * std::numbers::pi / to_seconds(job_.period);
  double low = even - 1 / pulsation;
  double high = even + 1 / pulsation;
  double time = std::clamp(to_seconds(last_) + phase_, low, high);
  for (int round = 0; round < 60; ++round) {
    const double excess = even_time(time) - even;
    if (std::abs(excess) < 1e-9 + 1e-15 * even) break;
    (excess > 0 ? high : low) = time;
    time -= excess / (1 - job_.amplitude.value * std::cos(pulsation * time));
    if (!(time > low && time < high)) time = (low + high) / 2;
  }
  return time;
}

Duration ArrivalClock::next() {
  if (std::isinf(rate_)) return {};
  if (rate_ == 0) return never;
  const double gaps = job_.has_poisson_gaps() ? count_ += random_.exponential(1) : lead_ + count_++;
  last_ = std::max(last_, from_seconds(real_time(even_phase_ + gaps / rate_) - phase_));
  return last_;
}

Duration ArrivalClock::steady_until(Duration from) const {
  if (job_.arrivals == Arrivals::diurnal) return from;
  const Duration cycle = job_.on_time + job_.off_time;
  if (job_.arrivals != Arrivals::on_off || from >= bursts_hidden_from_) return never;
  const Duration into((from + from_seconds(phase_)).value % cycle.value);
  return from + (into < job_.on_time ? job_.on_time : cycle) - into;
}

double ArrivalClock::hidden_burst_factor(Duration time) const {
  return time >= bursts_hidden_from_ ? (job_.on_time + job_.off_time) / job_.on_time : 1;
}

bool ArrivalClock::show_bursts() {
  if (bursts_hidden_from_ > Duration()) bursts_hidden_from_ = never;
  return bursts_hidden_from_ == never;
}

double ArrivalClock::mean_rate(Duration from, Duration to) const {
  if (job_.arrivals < Arrivals::on_off || to <= from) return rate_;
  if (job_.arrivals == Arrivals::on_off && to <= steady_until(from) && steady_until(from) != never) {
    const Duration cycle = job_.on_time + job_.off_time;
    return (from + from_seconds(phase_)).value % cycle.value < job_.on_time.value ? rate_ * (cycle / job_.on_time) : 0;
  }
  const double even = even_time(to_seconds(to) + phase_) - even_time(to_seconds(from) + phase_);
  return rate_ * std::max(0.0, even) / to_seconds(to - from);
}

}  // namespace iowatt::generator
