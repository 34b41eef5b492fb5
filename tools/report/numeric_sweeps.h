#pragma once

#include "sim/results/json.h"

namespace iowatt {

/// For each swept key whose values are all numbers, or all amounts of one kind: the groups as points along it, in a
/// series for each combination of the other keys.
Json numeric_sweeps(const Json& groups);

}  // namespace iowatt
