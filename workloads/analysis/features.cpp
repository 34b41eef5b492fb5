#include "workloads/analysis/features.h"

#include <cmath>

namespace iowatt::analysis {
namespace {

double ratio_or_zero(double part, double whole) { return whole > 0 ? part / whole : 0; }

double mean_by_rate(double a, double a_rate, double b, double b_rate) {
  return ratio_or_zero(a * a_rate + b * b_rate, a_rate + b_rate);
}

double combined_deviation(double a, double b) { return std::sqrt(a * a + b * b); }

}  // namespace

GrayBoxFeatures& GrayBoxFeatures::operator+=(const GrayBoxFeatures& other) {
  for (std::size_t d = 0; d < 2; ++d) {
    Direction& ours = directions[d];
    const Direction& theirs = other.directions[d];
    ours.random_share = mean_by_rate(ours.random_share, ours.rate(), theirs.random_share, theirs.rate());
    ours.depth += theirs.depth;
    for (std::size_t t = 0; t < 2; ++t) {
      const Traffic a = ours.traffic[t];
      const Traffic b = theirs.traffic[t];
      ours.traffic[t] = {mean_by_rate(a.mean_size, a.rate, b.mean_size, b.rate),
                         a.rate + b.rate,
                         combined_deviation(a.rate_deviation, b.rate_deviation),
                         a.bandwidth + b.bandwidth,
                         combined_deviation(a.bandwidth_deviation, b.bandwidth_deviation),
                         mean_by_rate(a.unaligned_offsets, a.rate, b.unaligned_offsets, b.rate)};
    }
  }
  return *this;
}

const std::vector<std::string>& GrayBoxFeatures::names() {
  static const std::vector<std::string> all = [] {
    std::vector<std::string> names;
    for (const std::string direction : {"read_", "write_"}) {
      for (const char* sizes : {"aligned_", "unaligned_"}) {
        for (const char* feature :
             {"mean_size", "rate", "rate_deviation", "bandwidth", "bandwidth_deviation", "unaligned_offsets"}) {
          names.push_back(direction + sizes + feature);
        }
      }
      names.push_back(direction + "depth");
      names.push_back(direction + "random_share");
    }
    return names;
  }();
  return all;
}

std::array<double, GrayBoxFeatures::count> GrayBoxFeatures::values() const {
  std::array<double, count> all{};
  double* next = all.data();
  for (const Direction& direction : directions) {
    for (const Traffic& t : direction.traffic) {
      for (const double value :
           {t.mean_size, t.rate, t.rate_deviation, t.bandwidth, t.bandwidth_deviation, t.unaligned_offsets})
        *next++ = value;
    }
    *next++ = direction.depth;
    *next++ = direction.random_share;
  }
  return all;
}

GrayBoxMeter::GrayBoxMeter(Duration window, Bytes page) : page_(page.value) {
  for (auto& direction : sums_) direction.fill({WindowedAmount(window), WindowedAmount(window)});
}

void GrayBoxMeter::add(const Request& request) {
  if (request.op > Op::write) return;
  const auto direction = static_cast<std::size_t>(request.op);
  Sums& sums = sums_[direction][request.size % page_ == 0 ? 0 : 1];
  sums.requests.add(request.due, 1);
  sums.bytes.add(request.due, request.size);
  sums.count += 1;
  sums.size += request.size;
  sums.unaligned += request.offset % page_ == 0 ? 0 : 1;
  random_[direction] += request.offset == ends_[direction] ? 0 : 1;
  ends_[direction] = request.offset + request.size;
}

GrayBoxFeatures GrayBoxMeter::features(Duration length, double depth) const {
  GrayBoxFeatures features;
  const double all = sums_[0][0].count + sums_[0][1].count + sums_[1][0].count + sums_[1][1].count;
  for (std::size_t d = 0; d < 2; ++d) {
    const double count = sums_[d][0].count + sums_[d][1].count;
    features.directions[d].depth = depth * ratio_or_zero(count, all);
    features.directions[d].random_share = ratio_or_zero(random_[d], count);
    for (std::size_t t = 0; t < 2; ++t) {
      const Sums& sums = sums_[d][t];
      const auto requests = sums.requests.over(length);
      const auto bytes = sums.bytes.over(length);
      features.directions[d].traffic[t] = {
          ratio_or_zero(sums.size, sums.count),     requests.mean, requests.deviation, bytes.mean, bytes.deviation,
          ratio_or_zero(sums.unaligned, sums.count)};
    }
  }
  return features;
}

void ContainerWindow::add(const Request& request) {
  if (request.op > Op::write) return;
  const auto direction = static_cast<std::size_t>(request.op);
  requests[direction] += 1;
  bytes[direction] += request.size;
  random[direction] += request.offset == ends[direction] ? 0 : 1;
  ends[direction] = request.offset + request.size;
}

const std::vector<std::string>& WindowFeatures::names() {
  static const std::vector<std::string> all = {
      "device_write_history",       "device_throughput",           "device_requests",
      "container_requests",         "container_random_write_rate", "container_written_bytes",
      "container_random_read_rate", "container_read_bytes",        "container_block_size"};
  return all;
}

std::vector<WindowFeatures> window_features(std::span<const ContainerWindow> containers, Duration window,
                                            double written_before) {
  const double seconds = to_seconds(window);
  double device_bytes = 0;
  double device_requests = 0;
  for (const ContainerWindow& container : containers) {
    device_bytes += container.bytes[0] + container.bytes[1];
    device_requests += container.requests[0] + container.requests[1];
  }
  std::vector<WindowFeatures> rows;
  for (const ContainerWindow& c : containers) {
    const double requests = c.requests[0] + c.requests[1];
    const double bytes = c.bytes[0] + c.bytes[1];
    rows.push_back({{written_before, device_bytes / 1e6 / seconds, device_requests / seconds, requests / seconds,
                     ratio_or_zero(c.random[1], c.requests[1]), c.bytes[1], ratio_or_zero(c.random[0], c.requests[0]),
                     c.bytes[0], ratio_or_zero(bytes, requests)},
                    bytes / 1e6 / seconds});
  }
  return rows;
}

}  // namespace iowatt::analysis
