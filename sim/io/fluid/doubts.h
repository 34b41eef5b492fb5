#pragma once

#include "sim/io/caveats.h"
#include "sim/io/fluid/flow.h"

namespace iowatt::io {

/// Whether the stream has bursts that its rates average over, and that would queue at a station with this mean load.
bool hides_bursts(const FluidStream& stream, double load);

/// Once the drive's demands are committed.
StationUsers users_of_drive(const Station& drive, const DriveSheet& sheet);

/// Whether the short bursts that a flow's rates average over would queue anywhere, or their pauses let a drive rest.
bool bursts_matter(const Flow& flow, const Hardware& hardware);

/// What its rates cannot tell of a flow at its present pace. With samples, less is in doubt.
Caveats present_caveats(const Flow& flow, Hardware& hardware, bool sampled, Duration now);

}  // namespace iowatt::io
