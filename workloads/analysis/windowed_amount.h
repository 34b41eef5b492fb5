#pragma once

#include <algorithm>
#include <cmath>

#include "core/units.h"

namespace iowatt::analysis {

/// The mean, spread and peak of an amount per window of time, idle windows included.
class WindowedAmount {
public:
  WindowedAmount() = default;
  explicit WindowedAmount(Duration window) : window_(window) {}

  /// Times never go back.
  void add(Duration time, double amount) {
    if (time >= end_) {
      close();
      end_ = window_ * (time.value / window_.value + 1);
    }
    open_ += amount;
  }

  struct Summary {
    double mean = 0;  ///< Each is per second.
    double deviation = 0;
    double peak = 0;
  };

  /// Over a stretch of `length`, which counts as one window at least.
  Summary over(Duration length) const {
    WindowedAmount all = *this;
    all.close();
    const double windows = std::max(1.0, length / window_);
    const double mean = all.sum_ / windows;
    const double seconds = to_seconds(window_);
    return {mean / seconds, std::sqrt(std::max(0.0, all.squares_ / windows - mean * mean)) / seconds,
            all.peak_ / seconds};
  }

private:
  void close() {
    sum_ += open_;
    squares_ += open_ * open_;
    peak_ = std::max(peak_, open_);
    open_ = 0;
  }

  Duration window_ = 1_s;
  Duration end_;
  double open_ = 0;
  double sum_ = 0;
  double squares_ = 0;
  double peak_ = 0;
};

}  // namespace iowatt::analysis
