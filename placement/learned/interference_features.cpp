#include "placement/learned/interference_features.h"

#include <algorithm>
#include <cmath>

#include "placement/drive_estimate.h"

#include "devices/service_time.h"

namespace iowatt::learned {
namespace {

constexpr double open_loop_depth = 128;

double per(double amount, double whole) { return whole > 0 ? amount / whole : 0; }

double bandwidth_of(const analysis::GrayBoxFeatures::Direction& side) {
  return side.traffic[0].bandwidth + side.traffic[1].bandwidth;
}

std::array<double, 5> plain_features(const analysis::GrayBoxFeatures::Direction& side) {
  return {per(bandwidth_of(side), side.rate()), side.rate(), bandwidth_of(side), side.depth, side.random_share};
}

void add_plain_names(const std::string& prefix, std::vector<std::string>& names) {
  for (const char* side : {"read_", "write_"}) {
    for (const char* feature : {"size", "rate", "bandwidth", "queue", "random"})
      names.push_back(prefix + side + feature);
  }
}

void fill_profile(const SoloRun& solo, const DriveSheet& sheet, Duration window, DriveDemand& profile) {
  constexpr std::uint64_t page = 4096;
  for (const Request& request : solo.requests) {
    const auto index = static_cast<std::size_t>(request.due.value / window.value);
    profile.rates[std::min(index, DriveDemand::windows - 1)] += 1 / to_seconds(window);
    if (request.op == Op::write)
      profile.merges += (request.offset % page != 0 ? 1 : 0) + ((request.offset + request.size) % page != 0 ? 1 : 0);
  }
  profile.merges = per(profile.merges, static_cast<double>(solo.requests.size()));
  const IoRates& r = solo.rates;
  profile.window_s = to_seconds(window);
  profile.open_loop = r.depth == 0;
  profile.latency_s = to_seconds(solo.mean_latency);
  const ServiceTime service(sheet);
  profile.command_s = service.command_s(r);
  profile.transfer_s = service.transfer_s(r);
  if (service.seeks()) profile.command_s = profile.command_s * (1 - r.sequential_share) + profile.transfer_s;
}

}  // namespace

Fingerprint fingerprint_of(const SoloRun& solo, const DriveSheet& sheet) {
  const Duration window = std::max(solo.length / std::int64_t{DriveDemand::windows}, 1_ns);
  analysis::GrayBoxMeter meter(window);
  for (const Request& request : solo.requests) meter.add(request);
  Fingerprint print{.rates = solo.rates, .mean_latency = solo.mean_latency};
  if (solo.rates.iops == 0) return print;
  print.profile.depth = solo.rates.depth > 0 ? solo.rates.depth : open_loop_depth;
  print.features = meter.features(solo.length, print.profile.depth);
  fill_profile(solo, sheet, window, print.profile);
  IoRates open = solo.rates;
  open.depth = 0;
  print.load = estimate(open, Device{.sheet = &sheet}).load;
  for (const analysis::GrayBoxFeatures::Direction& side : print.features.directions) {
    for (const analysis::GrayBoxFeatures::Traffic& traffic : side.traffic)
      print.load_deviation += print.load * traffic.rate_deviation / open.iops;
  }
  return print;
}

void Neighbours::add(const Fingerprint& neighbour) {
  sum_ += neighbour.features;
  for (std::size_t side = 0; side < 2; ++side) {
    const analysis::GrayBoxFeatures::Direction& theirs = neighbour.features.directions[side];
    const std::array<double, 5> plain = plain_features(theirs);
    for (std::size_t i = 0; i < plain.size(); ++i) by_rate_[side][i] += plain[i] * theirs.rate();
  }
  if (neighbour.rates.iops > 0) profiles_.push_back(&neighbour.profile);
  depth_ += neighbour.profile.depth;
  load_ += neighbour.load;
  load_variance_ += neighbour.load_deviation * neighbour.load_deviation;
}

std::vector<std::string> Neighbours::names(View view) {
  std::vector<std::string> names;
  if (view == View::gray_box) {
    for (const char* prefix : {"own_", "others_"}) {
      for (const std::string& name : analysis::GrayBoxFeatures::names()) names.push_back(prefix + name);
    }
  } else {
    add_plain_names("own_", names);
    add_plain_names(view == View::weighted_mean ? "mean_" : "others_", names);
  }
  if (view == View::weighted_mean) return names;
  names.insert(names.end(), {"neighbours", "own_load", "own_latency_us", "own_slack_us", "total_load",
                             "total_peak_load", "total_write_share", "total_queue_us", "own_queue_share"});
  for (const char* guess : {"rated_", "worse_"}) {
    for (const char* figure : {"latency_us", "served_share", "saturated_share"})
      names.push_back(std::string(guess) + figure);
  }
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

double Neighbours::reference_latency_us(View view, const Fingerprint& own, std::span<const double> row) {
  static const std::vector<std::string> columns = names(View::gray_box);
  static const auto place = static_cast<std::size_t>(std::ranges::find(columns, "worse_latency_us") - columns.begin());
  return std::max({view == View::gray_box ? row[place] : 0, to_microseconds(own.mean_latency), 1e-3});
}

/// Trees split on one feature at a time, so the sums and ratios on which saturation depends are spelled out. By
/// Little's law a workload loses bandwidth once its latency passes its slack: its depth over its rate.
void Neighbours::describe_together(const Fingerprint& own, std::vector<double>& row) const {
  const double writes = sum_.directions[1].rate() + own.features.directions[1].rate();
  const double rate = sum_.directions[0].rate() + own.features.directions[0].rate() + writes;
  const double load = load_ + own.load;
  const double slack_us = 1e6 * per(own.profile.depth, own.rates.iops);
  const double queue_us = 1e6 * (depth_ + own.profile.depth) * per(load, rate);
  row.insert(row.end(), {static_cast<double>(profiles_.size()), own.load, to_microseconds(own.mean_latency), slack_us,
                         load, load + std::sqrt(load_variance_ + own.load_deviation * own.load_deviation),
                         per(writes, rate), queue_us, per(slack_us, queue_us * load)});

  // A data sheet is silent on mixed and unaligned I/O, so the model gets two guesses to weigh: that they cost nothing
  // more, and that a change of direction costs half a request and a merge a whole one.
  std::vector<const DriveDemand*> all = profiles_;
  all.push_back(&own.profile);
  const double changes = 2 * per(writes, rate) * (1 - per(writes, rate));
  for (const QueueEstimate& queue : {estimate_queue(all, 1, 0), estimate_queue(all, 1 + changes / 2, 1)}) {
    row.insert(row.end(), {1e6 * queue.latency_s, queue.served_share, queue.saturated_share});
  }
}

}  // namespace iowatt::learned
