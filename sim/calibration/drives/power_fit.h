#pragma once

#include <span>

#include "sim/calibration/measurements/measurements.h"

namespace iowatt::calibration {

/// `parameters` with the idle power and the prices of work that best give the measured watts, and with a cap for each
/// power state in which the drive was seen to slow down. What the measurements leave open stays near its old value.
Node fit_drive_power(Node parameters, DriveKind kind, std::span<const FioMeasurement> measurements);

}  // namespace iowatt::calibration
