#pragma once

#include <span>
#include <vector>

#include "core/fair_share.h"
#include "sim/io/fluid/flow.h"
#include "sim/io/stations/link_load.h"

namespace iowatt::io {

/// A flow's traffic on one of its links, of whose bandwidth it takes `load`.
LinkLoad::Traffic traffic_of(const Flow& flow, const Flow::Use& use, double load);

/// How long the mean request of each user waits at a link or at a store's cores, where they get these shares of it.
void find_waits(const Station& station, std::span<const Claim> shares, std::vector<double>& waits_s);

/// Sets the flow's waits for links and for stores' cores from those at each station.
void add_up_waits(Flow& flow);

}  // namespace iowatt::io
