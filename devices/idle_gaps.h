#pragma once

#include <algorithm>
#include <cmath>

#include "core/request.h"

namespace iowatt {

/// The gaps between the requests of independent steady streams on one drive. They decide whether an idle timeout ever
/// expires: a request every 8 s never lets a timeout of 10 s do so, while Poisson arrivals at that rate often do.
class IdleGaps {
public:
  /// Adds `count` streams like `stream`, each of which is served at `iops`.
  void add(const IoRates& stream, double iops, double count = 1) {
    iops_ += count * iops;
    // The fastest evenly spaced stream bounds the gaps. The others fall at random within its gaps.
    if (stream.gap_variation < 0.5F) even_iops_ = std::max(even_iops_, iops);
  }

  double iops() const { return iops_; }
  /// The share of the time at which the last request lies more than `timeout` back.
  double time_past(Duration timeout) const { return no_even_request_in(timeout) * no_other_request_in(timeout); }
  /// The share of the gaps that outlast `timeout`.
  double share_longer_than(Duration timeout) const {
    const double no_even = no_even_request_in(timeout);
    return no_even > 0 ? no_other_request_in(timeout) * std::lerp(no_even, 1.0, even_iops_ / iops_) : 0;
  }

private:
  double no_even_request_in(Duration time) const { return std::max(0.0, 1 - even_iops_ * to_seconds(time)); }
  double no_other_request_in(Duration time) const {
    return time == never ? 0 : std::exp(-(iops_ - even_iops_) * to_seconds(time));
  }

  double iops_ = 0;
  double even_iops_ = 0;
};

}  // namespace iowatt
