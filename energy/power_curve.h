#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/units.h"

namespace iowatt {

/// Power at evenly spaced loads from 0 to 100%, with straight lines between. Two points are a linear model, and
/// eleven are a SPECpower result.
struct PowerCurve {
  std::vector<Watts> points;
  double exponent = 1;  ///< The points are evenly spaced in the load to this power: 0.5 makes two a square root.

  Watts idle() const { return points.front(); }
  Watts at(double load) const {
    load = std::clamp(load, 0.0, 1.0);
    const double position = (exponent == 1 ? load : std::pow(load, exponent)) * static_cast<double>(points.size() - 1);
    const std::size_t below = std::min(static_cast<std::size_t>(position), points.size() - 2);
    return points[below] + (points[below + 1] - points[below]) * (position - static_cast<double>(below));
  }
};

}  // namespace iowatt
