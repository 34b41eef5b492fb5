#pragma once

#include <vector>

#include "core/text/table.h"
#include "sim/calibration/measurements/measurements.h"

namespace iowatt::calibration {

/// A measurement for each row. Warns of the columns and rows that it does not use.
std::vector<FioMeasurement> measurements_in_table(const Table& table, const DriveSheet& drive,
                                                  const TableDefaults& defaults);

}  // namespace iowatt::calibration
