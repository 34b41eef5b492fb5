#pragma once

#include "sim/results/figures/json.h"

namespace iowatt::report {

/// For each swept key whose values are all numbers, or all amounts of one kind: the groups as points along it, in a
/// series for each combination of the other keys.
results::Json numeric_sweeps(const results::Json& groups);

}  // namespace iowatt::report
