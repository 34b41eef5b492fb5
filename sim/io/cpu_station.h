#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/units.h"

namespace iowatt::io {

/// What a site's cores offer to I/O, in work a second: MIPS on a host, and cores on a store's node.
struct CpuOffer {
  static constexpr double unlimited = std::numeric_limits<double>::infinity();
  double all = unlimited;   ///< To all streams together.
  double each = unlimited;  ///< To any one.
  double core = unlimited;  ///< The speed of a core.

  bool operator==(const CpuOffer&) const = default;
};

/// CPU work that a stream did, evenly over a stretch of time.
struct CpuUse {
  std::uint32_t payer = 0;  ///< As in its plan.
  Duration from;
  Duration to;
  double work = 0;
};

/// Cores that serve requests in order of arrival. A request waits for its turn, but not for its own work: the drives'
/// latencies were measured through a host, and so hold that already.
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

private:
  double busy_until_ = 0;
  double ns_per_work_ = 0;
  double other_cores_ = 0;
};

}  // namespace iowatt::io
