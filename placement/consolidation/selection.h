#pragma once

#include <span>

#include "core/random.h"
#include "placement/cluster.h"
#include "placement/consolidation/overload.h"

namespace iowatt::consolidation {

/// Which guest leaves an overloaded host, in Beloglazov and Buyya's terms.
enum class Selection : std::uint8_t {
  mmt,  ///< Minimum migration time: the least memory.
  mu,   ///< Minimum utilisation of its own cores.
  mc,   ///< Maximum correlation: the one whose history the others' explain best.
  rs,   ///< Random.
};

/// The first among equals. There must be candidates, and a history for each guest of the cluster.
GuestId select_guest(Selection selection, std::span<const GuestId> candidates, const ClusterView& cluster,
                     std::span<const DemandHistory> histories, Random& random);

}  // namespace iowatt::consolidation
