#include "core/latency_sketch.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace iowatt {

LatencySketch::LatencySketch(const Histogram& latencies) {
  latencies.each_bucket([&](Duration latency, std::uint64_t count) {
    add(to_seconds(latency), static_cast<double>(count) / static_cast<double>(latencies.count()));
  });
}

std::size_t LatencySketch::bucket_of(double seconds) {
  const double position = per_octave * std::log2(std::max(1.0, seconds / least_s));
  return static_cast<std::size_t>(std::min(position, buckets - 1.0));
}

double LatencySketch::seconds_at(double position) const {
  return std::min(longest_s_, least_s * std::exp2(position / per_octave));
}

double LatencySketch::total() const { return std::accumulate(weights_.begin(), weights_.end(), 0.0); }

void LatencySketch::add(const LatencySketch& other, double weight) {
  for (std::size_t i = 0; i < buckets; ++i) weights_[i] += static_cast<float>(weight) * other.weights_[i];
  if (weight > 0) longest_s_ = std::max(longest_s_, other.longest_s_);
}

Duration LatencySketch::quantile(double share) const {
  double left = share * total();
  std::size_t last = 0;
  for (std::size_t i = 0; i < buckets; ++i) {
    if (weights_[i] <= 0) continue;
    if (weights_[i] >= left) return from_seconds(seconds_at(static_cast<double>(i) + left / weights_[i]));
    left -= weights_[last = i];
  }
  return from_seconds(seconds_at(static_cast<double>(last + 1)));
}

void LatencySketch::add_to(Histogram& histogram) const {
  constexpr int points = 4;
  histogram.add(from_seconds(longest_s_), 0);
  double owed = 0.5;
  for (std::size_t i = 0; i < buckets; ++i) {
    for (int point = 0; weights_[i] > 0 && point < points; ++point) {
      owed += static_cast<double>(weights_[i]) / points;
      const auto whole = static_cast<std::uint64_t>(owed);
      owed -= static_cast<double>(whole);
      if (whole > 0) histogram.add(from_seconds(seconds_at(static_cast<double>(i) + (point + 0.5) / points)), whole);
    }
  }
}

}  // namespace iowatt
