#pragma once

#include <optional>

#include "sim/engine/outcome.h"

namespace iowatt::results {

/// No policy can run the guests that ran here, for the same times and with as much CPU, on less energy. Nothing for a
/// scenario with jobs or failures, where the policy decides those times. docs/models/floor.md says what it relaxes.
std::optional<Joules> energy_floor(const scenario::Scenario& scenario, const scenario::Inventory& inventory,
                                   const engine::Outcome& outcome);

}  // namespace iowatt::results
