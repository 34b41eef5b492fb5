#pragma once

#include <string>
#include <vector>

#include "sim/engine/outcome.h"
#include "sim/results/figures/json.h"

namespace iowatt::results {

/// A sentence for each caveat that a run's fidelity has, which names the first of the volumes that it applies to.
std::vector<std::string> warnings_of(const scenario::Inventory& inventory, const engine::Outcome& outcome);

/// Those of a run in a summary. For one that has no such list, what its figures tell.
std::vector<std::string> warnings_of(const Json& run);

}  // namespace iowatt::results
