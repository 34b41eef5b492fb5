#pragma once

#include "sim/scenario/inventory/inventory.h"

namespace iowatt::scenario {

/// Warns of loads, prices and carbon intensities that end before the run does, as far as its end is known beforehand.
void warn_of_short_series(const Scenario& scenario, const Inventory& inventory);

}  // namespace iowatt::scenario
