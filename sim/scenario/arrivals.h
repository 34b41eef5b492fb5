#pragma once

#include "sim/scenario/guest_spec.h"

namespace iowatt {

/// From a table with the column `start`, and optionally `lifetime` or `end`, `cores` and `memory`.
std::vector<Arrival> read_arrivals(const std::string& path);

}  // namespace iowatt
