#include "workloads/generator/addresses.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace iowatt::generator {
namespace {

/// The integral of t^-theta from 1 to x, and its inverse.
double zipf_area(double x, double theta) {
  return theta == 1 ? std::log(x) : std::expm1((1 - theta) * std::log(x)) / (1 - theta);
}
double zipf_area_inverse(double area, double theta) {
  return theta == 1 ? std::exp(area) : std::exp(std::log1p(std::max(-1.0, area * (1 - theta))) / (1 - theta));
}

}  // namespace

SlotPicker::SlotPicker(const AddressLaw& law, std::uint64_t count)
    : law_(law.kind == AddressLaw::Kind::uniform ? nullptr : &law), count_(count) {
  stride_ = static_cast<std::uint64_t>(0.6180339887 * static_cast<double>(count)) + 1;
  while (std::gcd(stride_, count) != 1) ++stride_;
  if (law.kind != AddressLaw::Kind::zipf) return;
  area_low_ = zipf_area(1.5, law.parameter) - 1;
  area_high_ = zipf_area(static_cast<double>(count) + 0.5, law.parameter);
}

std::uint64_t SlotPicker::pick_skewed(Random& random) const {
  if (law_->kind == AddressLaw::Kind::zoned) return zoned_slot(random);
  std::uint64_t rank = 0;
  if (law_->kind == AddressLaw::Kind::zipf) {
    rank = zipf_rank(random);
  } else {
    // A share h of the slots gets 1 - h of the requests, and so on within it (Gray et al.).
    const double power = std::log(law_->parameter) / std::log1p(-law_->parameter);
    rank = static_cast<std::uint64_t>(static_cast<double>(count_) * std::pow(random.uniform(), power));
  }
  return static_cast<std::uint64_t>(static_cast<__uint128_t>(rank) * stride_ % count_);
}

// Hörmann and Derflinger's rejection-inversion, which needs no table.
std::uint64_t SlotPicker::zipf_rank(Random& random) const {
  const double theta = law_->parameter;
  for (;;) {
    const double area = area_low_ + random.uniform() * (area_high_ - area_low_);
    const double rank = std::clamp(std::round(zipf_area_inverse(area, theta)), 1.0, static_cast<double>(count_));
    if (area >= zipf_area(rank + 0.5, theta) - std::pow(rank, -theta)) return static_cast<std::uint64_t>(rank) - 1;
  }
}

std::uint64_t SlotPicker::zoned_slot(Random& random) const {
  double draw = random.uniform();
  double start = 0;
  std::size_t zone = 0;
  for (; zone + 1 < law_->zones.size() && draw >= law_->zones[zone].request_share; ++zone) {
    draw -= law_->zones[zone].request_share;
    start += law_->zones[zone].space_share;
  }
  const double place = start + random.uniform() * law_->zones[zone].space_share;
  return std::min(count_ - 1, static_cast<std::uint64_t>(place * static_cast<double>(count_)));
}

}  // namespace iowatt::generator
