#pragma once

#include <span>
#include <string>
#include <vector>

#include "energy/power_curve.h"

namespace iowatt::calibration {

/// What a meter showed while a host ran at some load.
struct PowerReading {
  double load = 0;  ///< From 0 to 1.
  Watts power;
};

/// From tables with the columns `load` and `watts`. Warns of every other column, and of rows that lack either.
std::vector<PowerReading> read_power_readings(const std::vector<std::string>& paths);

/// Eleven points that follow the readings as closely as their scatter warrants, and never fall. Beyond the loads that
/// were seen they go on in a straight line. Readings that span under a tenth of the range only scale `base`.
PowerCurve fit_power_curve(const PowerCurve& base, std::span<const PowerReading> readings);

struct LoadRange {
  double from = 0;
  double to = 0;
};

/// The stretches of load without a reading: any of over 2% at either end, and of over 15% between two readings.
std::vector<LoadRange> unseen_loads(std::span<const PowerReading> readings);

}  // namespace iowatt::calibration
