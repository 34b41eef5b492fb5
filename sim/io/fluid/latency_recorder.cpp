#include "sim/io/fluid/latency_recorder.h"

#include <utility>

namespace iowatt::io {

LatencyRecorder::LatencyRecorder(bool counted, Histogram& pooled, RecentLatencies* recent)
    : counted_(counted),
      sketch_(recent != nullptr && counted ? std::make_unique<LatencySketch>() : nullptr),
      pooled_(pooled),
      recent_(recent) {}

void LatencyRecorder::use_samples(std::shared_ptr<LatencySamples> samples, std::size_t kind) {
  sketch_sampled();
  samples_ = std::move(samples);
  kind_ = static_cast<std::uint32_t>(kind);
}

const Tails* LatencyRecorder::tails_for(double requests) {
  samples_->stand_for(kind_, requests);
  return tails()->sum.completed > 0 ? tails() : nullptr;
}

void LatencyRecorder::add_sampled(double requests) {
  recent_->add(samples_, kind_, requests);
  unsketched_ += requests;
}

void LatencyRecorder::add_spread(double requests, double least_s, double most_s) {
  const double spread = most_s - least_s;
  const int points = !counted_ ? 0 : spread > 0 ? 32 : 1;
  for (int point = 0; point < points; ++point) {
    const double latency_s = least_s + spread * (point + 0.5) / points;
    if (sketch_) {
      sketch_->add(latency_s, requests / points);
      recent_->add(latency_s, requests / points);
      continue;
    }
    unpooled_ += requests / points;
    const auto whole = static_cast<std::uint64_t>(unpooled_);
    unpooled_ -= static_cast<double>(whole);
    // Even a fraction of a request counts for the longest latency.
    if (requests > 0) pooled_.add(from_seconds(latency_s), whole);
  }
}

void LatencyRecorder::sketch_sampled() {
  if (unsketched_ > 0) sketch_->add(tails()->latencies, std::exchange(unsketched_, 0) / tails()->sum.completed);
}

std::optional<Duration> LatencyRecorder::p99() {
  if (!sketch_) return std::nullopt;
  sketch_sampled();
  return sketch_->quantile(0.99);
}

void LatencyRecorder::add_to(Histogram& all) {
  if (!sketch_) return;
  sketch_sampled();
  sketch_->add_to(all);
}

void LatencyRecorder::forget() {
  unsketched_ = 0;
  if (sketch_) *sketch_ = {};
}

}  // namespace iowatt::io
