#include "core/histogram.h"

#include <algorithm>
#include <cmath>

namespace iowatt {
namespace {

std::uint64_t rank_of(double share, std::uint64_t count) {
  return std::max<std::uint64_t>(1, static_cast<std::uint64_t>(std::ceil(share * static_cast<double>(count) - 1e-9)));
}

}  // namespace

void Histogram::merge(const Histogram& other) {
  const std::size_t last = bucket_of(static_cast<std::uint64_t>(other.max_.value));
  for (std::size_t i = 0; i <= last; ++i) buckets_[i] += other.buckets_[i];
  count_ += other.count_;
  sum_ += other.sum_;
  max_ = std::max(max_, other.max_);
}

Duration Histogram::mean() const { return Duration(count_ == 0 ? 0 : static_cast<std::int64_t>(sum_ / count_)); }

Duration Histogram::quantile(double share) const {
  static const Histogram empty;
  return rank_of(share, count_) >= count_ ? max_ : quantile_since(empty, share);
}

Duration Histogram::quantile_since(const Histogram& earlier, double share) const {
  if (count_ == earlier.count_) return {};
  const std::uint64_t rank = rank_of(share, count_ - earlier.count_);
  std::uint64_t seen = 0;
  std::size_t bucket = 0;
  while ((seen += buckets_[bucket] - earlier.buckets_[bucket]) < rank) ++bucket;
  return middle_of(bucket);
}

Duration Histogram::middle_of(std::size_t bucket) const {
  const std::size_t shift = std::max<std::size_t>(bucket >> sub_bits, 1) - 1;
  const std::uint64_t lowest = (bucket - (shift << sub_bits)) << shift;
  return std::min(max_, Duration(static_cast<std::int64_t>(lowest + ((std::uint64_t{1} << shift) >> 1))));
}

}  // namespace iowatt
