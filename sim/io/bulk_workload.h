#pragma once

#include "sim/io/stream.h"

namespace iowatt::io {

/// A stream that writes `size` bytes in order, as fast as it can, and is watched: a copy or a repair, given its
/// `sources`. Its latencies are no results.
StreamPlan bulk_writes(Bytes size);

/// Likewise, one that sends so much of a guest's memory to another host.
StreamPlan memory_transfer(Bytes size, Site from, Site to);

}  // namespace iowatt::io
