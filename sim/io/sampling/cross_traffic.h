#pragma once

#include <span>

#include "sim/io/fluid/flow.h"
#include "sim/io/sampling/contention_group.h"

namespace iowatt::io {

/// Adds to a group the traffic that others send over the links of its `flows`, as a few streams for each link.
void add_cross_traffic(ContentionGroup& group, std::span<const Flow* const> flows);

}  // namespace iowatt::io
