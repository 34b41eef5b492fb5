#pragma once

#include <algorithm>
#include <cmath>

#include "devices/fluid_sharing.h"
#include "sim/io/stream.h"

namespace iowatt::io {

/// Holds a stream to its cap. Each request that passes keeps the next one back for as long as the cap allows for it.
class RateLimiter {
public:
  void set_cap(const Cap& cap) {
    cap_ = cap;
    limits_ = std::isfinite(cap.iops) || std::isfinite(cap.bandwidth.value);
  }

  /// When the next request may pass.
  Duration next_allowed() const { return next_allowed_; }
  void admit(Bytes size, Duration now) {
    if (limits_) next_allowed_ = now + std::max(from_seconds(1 / cap_.iops), size / cap_.bandwidth);
  }

  /// The most requests a second of this mix that `admit` lets through.
  static double most_iops(const Cap& cap, const IoRates& mix) {
    return std::min(cap.iops, cap.bandwidth.value / mix.mean_size());
  }
  /// The mean wait of a stream that stays below that rate. A closed loop
  /// has no more requests waiting than its depth.
  static double mean_wait_s(const Cap& cap, const IoRates& stream) {
    const double most = most_iops(cap, stream);
    if (!std::isfinite(most)) return 0;
    const double ahead =
        queueing_factor(stream.iops / most, stream.gap_variation, most < cap.iops ? stream.size_variation : 0);
    return (stream.depth > 0 ? std::min(ahead, stream.depth - 0.5) : ahead) / most;
  }

private:
  Cap cap_;
  bool limits_ = false;
  Duration next_allowed_;
};

}  // namespace iowatt::io
