#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "core/units.h"

namespace iowatt {

/// Latencies in fixed memory. A power of two has 64 buckets, so a quantile is within 0.8% of the true one, up to 52
/// days. Its sums are integers: the order of additions and merges does not matter.
class Histogram {
public:
  void add(Duration latency, std::uint64_t times = 1) {
    const auto nanoseconds = static_cast<std::uint64_t>(latency.value);
    buckets_[bucket_of(nanoseconds)] += times;
    count_ += times;
    sum_ += static_cast<__uint128_t>(nanoseconds) * times;
    if (latency > max_) max_ = latency;
  }
  void merge(const Histogram& other);
  /// The quantile of what was added after `earlier`, which is a former state of this one. 0 if that is nothing.
  Duration quantile_since(const Histogram& earlier, double share) const;

  std::uint64_t count() const { return count_; }
  Duration max() const { return max_; }
  /// Exact. 0 when empty, as is a quantile.
  Duration mean() const;
  /// The least latency that `share` of all do not exceed.
  Duration quantile(double share) const;
  /// Calls `visit` with the middle of each bucket that holds any, and with its count.
  template <class Visit>
  void each_bucket(const Visit& visit) const {
    for (std::size_t bucket = 0; bucket <= bucket_of(static_cast<std::uint64_t>(max_.value)); ++bucket) {
      if (buckets_[bucket] > 0) visit(middle_of(bucket), buckets_[bucket]);
    }
  }

private:
  Duration middle_of(std::size_t bucket) const;

  static constexpr int sub_bits = 6;
  static constexpr std::size_t bucket_count = 47 << sub_bits;

  static std::size_t bucket_of(std::uint64_t nanoseconds) {
    const int shift = 63 - std::countl_zero(nanoseconds | (1U << sub_bits)) - sub_bits;
    const std::size_t bucket = (static_cast<std::size_t>(shift) << sub_bits) + (nanoseconds >> shift);
    return bucket < bucket_count ? bucket : bucket_count - 1;
  }

  __uint128_t sum_ = 0;
  std::uint64_t count_ = 0;
  Duration max_;
  std::array<std::uint64_t, bucket_count> buckets_{};
};

}  // namespace iowatt
