#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "sim/io/cpu_use.h"

namespace iowatt::io {

/// Cores that serve requests in order of arrival. A request waits for its turn, and this station does not add its own
/// work to that: a drive's latency was measured through a host, and a store's layout has the work of its nodes.
class CpuStation {
public:
  /// The work that waits is done at the new rate.
  void set_rate(double rate, double core, Duration now) {
    const auto time = static_cast<double>(now.value);
    const double ns_per_work = 1e9 / rate;
    if (busy_until_ > time) busy_until_ = time + (busy_until_ - time) * ns_per_work / ns_per_work_;
    ns_per_work_ = ns_per_work;
    other_cores_ = std::isfinite(rate) ? std::max(0.0, std::floor(rate / core) - 1) : 0;
  }

  /// Returns how many nanoseconds a request that comes now must wait. That may be less than 0.
  double admit(double work, Duration now) {
    const auto time = static_cast<double>(now.value);
    const double service = work * ns_per_work_;
    const double start = std::max(time, busy_until_);
    busy_until_ = start + service;
    return start - time - other_cores_ * service;
  }

  /// What `admit` comes to on average, for requests of `service_s` each that keep `load` of so many cores busy, and
  /// whose arrivals have that IoRates::gap_variation. The work that a request finds ahead of it is about exponential,
  /// and the other cores take the first of that.
  static double mean_wait_s(double service_s, double load, double cores, double gap_variation) {
    const double idle = 1 - std::clamp(load, 0.0, 0.99);
    return service_s / cores * gap_variation * (1 - idle) / (2 * idle) * std::exp(-2 * idle * (cores - 1));
  }

private:
  double busy_until_ = 0;
  double ns_per_work_ = 0;
  double other_cores_ = 0;
};

}  // namespace iowatt::io
