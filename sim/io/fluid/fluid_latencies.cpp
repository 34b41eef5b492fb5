// The latencies of a fluid stream's requests: from samples where it has them, and otherwise from its rates.
#include <utility>

#include "sim/io/sampling/tail_sampler.h"

namespace iowatt::io {
namespace {

constexpr double cache_hit_s = 1.4e-6;

}  // namespace

double FluidStream::count_even_latencies(double requests, double least_s, double most_s) {
  const double spread = most_s - least_s;
  if (const double excess = most_s - to_seconds(plan_.latency_limit); excess > 0)
    tally_.over_limit += excess >= spread ? requests : requests * excess / spread;
  if (bottleneck_ && most_s > to_seconds(plan_.latency_limit)) explain_even_tail(requests, least_s, most_s);
  const int points = !plan_.counted ? 0 : spread > 0 ? 32 : 1;
  for (int point = 0; point < points; ++point) {
    const double latency_s = least_s + spread * (point + 0.5) / points;
    if (sketch_) {
      sketch_->add(latency_s, requests / points);
      sampler_->recent.add(latency_s, requests / points);
      continue;
    }
    uncounted_ += requests / points;
    const auto whole = static_cast<std::uint64_t>(uncounted_);
    uncounted_ -= static_cast<double>(whole);
    if (whole > 0) io_model_.pooled_latencies().add(from_seconds(latency_s), whole);
  }
  return least_s + spread / 2;
}

std::optional<double> FluidStream::count_sampled_latencies(double requests) {
  const double hits = requests * path_.hits;
  const Tails* tails = sampler_->tails_for(*contention_group_, kind_, requests - hits);
  sample_size_ = tails != nullptr ? tails->sum.completed : 0;
  if (tails == nullptr || (waking_ && latency_s_ > 10 * tails->mean_s())) return std::nullopt;
  if (hits > 0) sketch_->add(cache_hit_s, hits);
  if (hits > 0) sampler_->recent.add(cache_hit_s, hits);
  sampler_->recent.add(contention_group_, kind_, requests - hits);
  unsketched_ += requests - hits;
  if (tails->sum.over_limit > 0) unexplained_ += requests - hits;
  const double over_limit = (requests - hits) * tails->share_over_limit();
  tally_.over_limit += over_limit;
  tally_.over_limit_variance += over_limit * tails->dispersion();
  // A closed loop's mean is tied to its rate, by Little's law.
  return closed() && (behind_ || !paced()) ? latency_s_ : std::lerp(tails->mean_s(), cache_hit_s, path_.hits);
}

void FluidStream::sketch_sampled_latencies() {
  if (unsketched_ <= 0) return;
  const Tails& tails = contention_group_->tails[kind_];
  sketch_->add(tails.latencies, std::exchange(unsketched_, 0) / tails.sum.completed);
}

void FluidStream::set_contention_group(std::shared_ptr<ContentionGroup> contention_group, std::size_t kind,
                                       bool waking) {
  settle(io_model_.now());
  if (contention_group != contention_group_ || kind != kind_ || waking != waking_) end_steadiness(io_model_.now());
  if (contention_group != contention_group_ || kind != kind_) {
    sketch_sampled_latencies();
    explain_sampled(false);
  }
  contention_group_ = std::move(contention_group);
  kind_ = kind;
  waking_ = waking;
}

std::optional<Duration> FluidStream::p99() {
  if (!sketch_) return std::nullopt;
  sketch_sampled_latencies();
  return sketch_->quantile(0.99);
}

void FluidStream::add_latencies_to(Histogram& all) {
  if (!sketch_) return;
  sketch_sampled_latencies();
  sketch_->add_to(all);
}

void FluidStream::forget_latencies() {
  unsketched_ = 0;
  if (sketch_) *sketch_ = {};
}

}  // namespace iowatt::io
