#pragma once

#include <algorithm>
#include <array>

#include "core/histogram.h"

namespace iowatt {

/// Latencies with weights that need not be whole, in a kilobyte. A power of two has eight buckets, within which they
/// count as evenly spread, so a quantile is within a few percent.
class LatencySketch {
public:
  LatencySketch() = default;
  /// The same latencies, as shares of 1.
  explicit LatencySketch(const Histogram& latencies);

  void add(double seconds, double weight) {
    weights_[bucket_of(seconds)] += static_cast<float>(weight);
    if (weight > 0) longest_s_ = std::max(longest_s_, seconds);
  }
  /// Adds `weight` times each of `other`.
  void add(const LatencySketch& other, double weight);

  Duration quantile(double share) const;
  /// Adds its weights to `histogram` as counts.
  void add_to(Histogram& histogram) const;

private:
  static constexpr std::size_t per_octave = 8;
  static constexpr std::size_t buckets = 36 * per_octave;
  static constexpr double least_s = 1e-6;

  static std::size_t bucket_of(double seconds);
  /// Where a bucket starts, or any part of the way through it, but no more than the longest latency.
  double seconds_at(double position) const;
  double total() const;

  std::array<float, buckets> weights_{};
  double longest_s_ = 0;
};

}  // namespace iowatt
