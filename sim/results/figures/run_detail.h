#pragma once

#include "sim/engine/outcome.h"
#include "sim/results/figures/json.h"
#include "sim/scenario/inventory/inventory.h"

namespace iowatt::results {

/// What the report draws of one run, at a size that does not grow with the run: latency quantiles, power over time,
/// bands of hosts and drives, violations by cause, the most written SSDs and the worst volumes.
Json detail_of(const scenario::Inventory& inventory, const engine::Outcome& outcome);

}  // namespace iowatt::results
