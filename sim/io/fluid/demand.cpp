#include "sim/io/fluid/demand.h"

#include <utility>

namespace iowatt::io {

Demand::Demand(const StreamPlan& plan, Duration now)
    : from_(now),
      to_(plan.start),
      most_bytes_(static_cast<double>(plan.facts.total_bytes.value)),
      plan_(plan),
      source_(plan.workload->open_rates(plan.context)) {}

Duration Demand::time_limit() const {
  // A trace whose requests are all due at once still needs an interval to count them in.
  return std::min(never, plan_.start + std::min(std::max(plan_.facts.length, 1_ns), plan_.facts.pacing.stop));
}

/// Returns whether the mix has changed.
bool Demand::next_piece() {
  from_ = to_;
  to_ = std::min(never, plan_.start + source_->steady_until(from_ - plan_.start));
  // Streams that change all the time do so at the same instants, which saves work.
  if (const Duration grid = source_->resolution(); grid > Duration())
    to_ = grid * std::max(to_.value / grid.value, from_.value / grid.value + 1);
  to_ = std::min(to_, time_limit());
  taken_ = 0;
  const IoRates next = source_->over(from_ - plan_.start, to_ - plan_.start);
  rates_.iops = next.iops;
  // A pause has no mix of its own.
  return next.iops > 0 && std::exchange(rates_, next) != next;
}

bool Demand::advance(Duration now) {
  bool new_mix = false;
  while (!stops_by_the_clock(now) && now >= to_ && to_ < time_limit() && !has_backlog(now)) new_mix |= next_piece();
  return new_mix;
}

bool Demand::exhausted(Duration now) const {
  return stops_by_the_clock(now) || (now >= time_limit() && !has_backlog(now)) || requests_left() <= rounding();
}

Duration Demand::next_change(Duration now, double rate, bool behind) const {
  Duration change = closed() ? time_limit() : never;
  if (rate > 0) change = std::min(change, time_after(now, requests_left() / rate));
  if (!behind) return std::min(change, to_);
  if (rate <= 0) return change;
  change = std::min(change, time_after(now, due(to_) / rate));
  if (rate <= rates_.iops) return change;
  const Duration caught_up = time_after(now, due(now) / (rate - rates_.iops));
  return caught_up < to_ ? std::min(change, caught_up) : change;
}

bool Demand::show_bursts(Duration now) {
  if (!source_->show_bursts()) return false;
  to_ = std::min(to_, now);
  rates_.burst_factor = 1;
  return true;
}

double Demand::abandon(Duration now) {
  double backlog = 0;
  for (; plan_.facts.pacing.depth == 0; next_piece()) {
    const double requests = std::max(0.0, available(now));
    backlog += requests;
    take(requests);
    if (to_ >= std::min(now, time_limit())) break;
  }
  return backlog;
}

}  // namespace iowatt::io
