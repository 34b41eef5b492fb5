#pragma once

#include "sim/engine/outcome.h"
#include "sim/results/json.h"
#include "sim/scenario/inventory.h"

namespace iowatt {

/// What the report draws of one run, at a size that does not grow with the run: latency quantiles, power over time,
/// bands of hosts and drives, violations by cause, the most written SSDs and the worst volumes.
Json detail_of(const Inventory& inventory, const Outcome& outcome);

}  // namespace iowatt
