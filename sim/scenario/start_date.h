#pragma once

#include "core/node.h"

namespace iowatt::scenario {

/// The scenario with its `start_date` handed down to each input that has none of its own. An input of a guest gets the
/// date at which that guest arrives. It gets none where the guests of one entry arrive at different times, unless it is
/// joined to their table.
Node with_start_dates(Node scenario);

}  // namespace iowatt::scenario
