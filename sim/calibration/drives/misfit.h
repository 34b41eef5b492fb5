#pragma once

#include <cmath>

#include "core/units.h"

namespace iowatt::calibration {

/// Cauchy's loss, as a residual: like a square up to `scale`, and ever flatter beyond, so that odd measurements do not
/// steer a fit.
inline double softened(double error, double scale = 0.15) {
  return std::copysign(scale * std::sqrt(std::log1p(error * error / (scale * scale))), error);
}

/// 0 when either is missing.
inline double log_error(Duration simulated, Duration measured) {
  return measured > Duration() && simulated > Duration() ? std::log(simulated / measured) : 0;
}

}  // namespace iowatt::calibration
