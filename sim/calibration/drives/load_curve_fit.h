#pragma once

#include <span>

#include "sim/calibration/measurements/measurements.h"

namespace iowatt::calibration {

/// Fits an SSD to its latencies under offered loads: how reads wait for programs, how writes stall, and the rate at
/// which it saturates. The other measurements only keep the fit from undoing what they have settled. Unless
/// `keep_state`, it also tries the drive in its steady state, as only one that collects garbage stalls.
Node fit_load_curve(const Node& parameters, std::span<const FioMeasurement> measurements, bool keep_state);

}  // namespace iowatt::calibration
