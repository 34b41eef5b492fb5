#include "placement/interference_features.h"

#include <cmath>

#include "placement/drive_estimate.h"

namespace iowatt {
namespace {

constexpr double open_loop_depth = 128;
constexpr std::int64_t deviation_windows = 20;

double per(double amount, double whole) { return whole > 0 ? amount / whole : 0; }

double bandwidth_of(const GrayBoxFeatures::Direction& side) {
  return side.traffic[0].bandwidth + side.traffic[1].bandwidth;
}

std::array<double, 5> plain_features(const GrayBoxFeatures::Direction& side) {
  return {per(bandwidth_of(side), side.rate()), side.rate(), bandwidth_of(side), side.depth, side.random_share};
}

void add_plain_names(const std::string& prefix, std::vector<std::string>& names) {
  for (const char* side : {"read_", "write_"}) {
    for (const char* feature : {"size", "rate", "bandwidth", "queue", "random"})
      names.push_back(prefix + side + feature);
  }
}

}  // namespace

Fingerprint fingerprint_of(const SoloRun& solo, const DriveSheet& sheet) {
  GrayBoxMeter meter(std::max(solo.length / deviation_windows, 1_ns));
  for (const Request& request : solo.requests) meter.add(request);
  Fingerprint print{.rates = solo.rates, .mean_latency = solo.mean_latency};
  if (solo.rates.iops == 0) return print;
  print.depth = solo.rates.depth > 0 ? solo.rates.depth : open_loop_depth;
  print.features = meter.features(solo.length, print.depth);
  IoRates open = solo.rates;
  open.depth = 0;
  print.load = estimate(open, Device{.sheet = &sheet}).load;
  for (const GrayBoxFeatures::Direction& side : print.features.directions) {
    for (const GrayBoxFeatures::Traffic& traffic : side.traffic)
      print.load_deviation += print.load * traffic.rate_deviation / open.iops;
  }
  return print;
}

void Neighbours::add(const Fingerprint& neighbour) {
  sum_ += neighbour.features;
  for (std::size_t side = 0; side < 2; ++side) {
    const GrayBoxFeatures::Direction& theirs = neighbour.features.directions[side];
    const std::array<double, 5> plain = plain_features(theirs);
    for (std::size_t i = 0; i < plain.size(); ++i) by_rate_[side][i] += plain[i] * theirs.rate();
  }
  count_ += neighbour.rates.iops > 0 ? 1 : 0;
  depth_ += neighbour.depth;
  load_ += neighbour.load;
  load_variance_ += neighbour.load_deviation * neighbour.load_deviation;
}

std::vector<std::string> Neighbours::names(View view) {
  std::vector<std::string> names;
  if (view == View::gray_box) {
    for (const char* prefix : {"own_", "others_"}) {
      for (const std::string& name : GrayBoxFeatures::names()) names.push_back(prefix + name);
    }
  } else {
    add_plain_names("own_", names);
    add_plain_names(view == View::weighted_mean ? "mean_" : "others_", names);
  }
  if (view == View::weighted_mean) return names;
  names.insert(names.end(), {"neighbours", "own_load", "own_latency_us", "own_slack_us", "total_load",
                             "total_peak_load", "total_write_share", "total_queue_us", "own_queue_share"});
  return names;
}

void Neighbours::describe(View view, const Fingerprint& own, std::vector<double>& row) const {
  const auto append = [&](const auto& values) { row.insert(row.end(), values.begin(), values.end()); };
  if (view == View::gray_box) {
    append(own.features.values());
    append(sum_.values());
  } else {
    for (const auto& side : own.features.directions) append(plain_features(side));
  }
  for (std::size_t side = 0; side < 2; ++side) {
    if (view == View::predictive) append(plain_features(sum_.directions[side]));
    if (view != View::weighted_mean) continue;
    for (const double weighted : by_rate_[side]) row.push_back(per(weighted, sum_.directions[side].rate()));
  }
  if (view != View::weighted_mean) describe_together(own, row);
}

/// Trees split on one feature at a time, so the sums and ratios on which saturation depends are spelled out. By
/// Little's law a workload loses bandwidth once its latency passes its slack: its depth over its rate.
void Neighbours::describe_together(const Fingerprint& own, std::vector<double>& row) const {
  const double writes = sum_.directions[1].rate() + own.features.directions[1].rate();
  const double rate = sum_.directions[0].rate() + own.features.directions[0].rate() + writes;
  const double load = load_ + own.load;
  const double slack_us = 1e6 * per(own.depth, own.rates.iops);
  const double queue_us = 1e6 * (depth_ + own.depth) * per(load, rate);
  row.insert(row.end(), {count_, own.load, to_microseconds(own.mean_latency), slack_us, load,
                         load + std::sqrt(load_variance_ + own.load_deviation * own.load_deviation), per(writes, rate),
                         queue_us, per(slack_us, queue_us * load)});
}

}  // namespace iowatt
