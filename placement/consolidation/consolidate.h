#pragma once

#include "placement/consolidation/selection.h"
#include "placement/draft.h"

namespace iowatt::consolidation {

struct ConsolidationRules {
  OverloadTest overloaded;
  Selection selection = Selection::mmt;
  Duration interval;
};

/// Adds to `draft` one scheduling interval's migrations among `hosts`: overloaded ones shed guests, then the least
/// loaded are emptied.
void consolidate(const ConsolidationRules& rules, const ClusterView& cluster, std::span<const Host> hosts,
                 std::span<const DemandHistory> histories, Random& random, Draft& draft);

/// For ClusterView::place_on: a volume stays where it is, or takes the first device with room.
inline double stay_put(const Volume& volume, const Device& device, Bytes /*taken*/) {
  return volume.device == device.id ? 0 : 1;
}

}  // namespace iowatt::consolidation
