#pragma once

#include "placement/io_aware/cost/migration_cost.h"
#include "placement/io_aware/search/plan.h"

namespace iowatt::io_aware {

/// Whether the plan's moves can be put in an order in which each finds room. A guest holds both of its places while it
/// moves, so two cannot swap between hosts that are both full.
bool can_be_carried_out(const Plan& plan, const ClusterView& cluster);

/// Starts those of the plan's moves that have room, and drives and links to spare, each at its pace. The others wait
/// for a later interval. A move that would now break an SLO, or can no longer be made, is given up.
std::vector<Action> dispatch_moves(Plan& plan, const ClusterView& cluster, MigrationCosts& migration_costs,
                                   Duration interval);

}  // namespace iowatt::io_aware
