#include "placement/consolidation/overload.h"

#include <algorithm>
#include <cmath>
#include <span>

namespace iowatt::consolidation {
namespace {

constexpr std::size_t spread_samples = 12;
constexpr std::size_t trend_samples = 10;
using TrendSamples = std::array<double, trend_samples>;

double median_of(std::span<double> values) {
  const auto upper = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), upper, values.end());
  return values.size() % 2 == 1 ? *upper : (*std::max_element(values.begin(), upper) + *upper) / 2;
}

double interquartile_range(std::span<double> values) {
  std::ranges::sort(values);
  const auto quartile = [&](double share) {
    return values[static_cast<std::size_t>(std::lround(share * static_cast<double>(values.size() + 1))) - 1];
  };
  return quartile(0.75) - quartile(0.25);
}

double median_absolute_deviation(std::span<double> values) {
  const double median = median_of(values);
  for (double& value : values) value = std::abs(value - median);
  return median_of(values);
}

/// Sample i lies i scheduling intervals in the past.
struct Trend {
  double level = 0;
  double slope = 0;
  double at(double intervals) const { return level + slope * intervals; }
};

Trend fit_trend(const DemandHistory& history, const TrendSamples& weights) {
  double w = 0;
  double x = 0;
  double y = 0;
  double xx = 0;
  double xy = 0;
  for (std::size_t i = 0; i < trend_samples; ++i) {
    const double time = -static_cast<double>(i);
    w += weights[i];
    x += weights[i] * time;
    y += weights[i] * history.samples[i];
    xx += weights[i] * time * time;
    xy += weights[i] * time * history.samples[i];
  }
  const double slope = (w * xy - x * y) / (w * xx - x * x);
  return {(y - slope * x) / w, slope};
}

Trend trend_of(const DemandHistory& history, bool robust) {
  TrendSamples weights;
  weights.fill(1);
  const Trend trend = fit_trend(history, weights);
  if (!robust) return trend;
  TrendSamples misses;
  for (std::size_t i = 0; i < trend_samples; ++i)
    misses[i] = std::abs(history.samples[i] - trend.at(-static_cast<double>(i)));
  TrendSamples sorted = misses;
  const double reach = 6 * median_of(sorted);
  if (reach <= 0) return trend;
  for (std::size_t i = 0; i < trend_samples; ++i)
    weights[i] = std::pow(std::max(0.0, 1 - std::pow(misses[i] / reach, 2)), 2);
  return fit_trend(history, weights);
}

}  // namespace

void DemandHistory::push(double demand) {
  std::shift_right(samples.begin(), samples.end(), 1);
  samples.front() = demand;
  // A history starts with the first demand.
  length = std::min(length + 1, capacity);
  while (length > 0 && samples[length - 1] == 0) --length;
}

DemandHistory& DemandHistory::operator+=(const DemandHistory& other) {
  for (std::size_t i = 0; i < capacity; ++i) samples[i] += other.samples[i];
  length = std::max(length, other.length);
  return *this;
}

bool OverloadTest::operator()(double demand, const DemandHistory& history, double capacity,
                              double intervals_ahead) const {
  if (method == Method::thr) return demand > parameter * capacity;
  const bool by_trend = method == Method::lr || method == Method::lrr;
  if (history.length < (by_trend ? trend_samples : spread_samples)) return demand > fallback * capacity;
  if (by_trend) return parameter * trend_of(history, method == Method::lrr).at(intervals_ahead) >= capacity;
  if (demand > capacity) return true;
  auto samples = history.samples;
  const std::span values(samples.data(), history.length);
  return demand > capacity - parameter * (method == Method::iqr ? interquartile_range(values)
                                                                : median_absolute_deviation(values));
}

}  // namespace iowatt::consolidation
