#pragma once

#include <vector>

#include "core/table.h"
#include "sim/calibration/measurements.h"

namespace iowatt {

/// A measurement for each row. Warns of the columns and rows that it does not use.
std::vector<FioMeasurement> measurements_in_table(const Table& table, const DriveSheet& drive,
                                                  const TableDefaults& defaults);

}  // namespace iowatt
