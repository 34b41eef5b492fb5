#pragma once

#include <span>

#include "sim/calibration/measurements/measurements.h"

namespace iowatt::calibration {

/// Fits the times and rates of a drive to jobs that ran as fast as their depth allowed, by least squares over simulated
/// runs. Keys on which no measurement depends, and combinations that they leave open, stay near their old values.
Node fit_closed_loops(const Node& parameters, DriveKind kind, std::span<const FioMeasurement> measurements);

}  // namespace iowatt::calibration
