#pragma once

#include <optional>

#include "sim/io/caveats.h"
#include "sim/io/tally.h"

namespace iowatt::engine {

/// What a volume's own I/O came to.
struct VolumeOutcome {
  io::IoTally tally;
  Duration active;
  std::optional<Duration> p99;
  std::optional<double> done_share;  ///< The share of what it asked for that was done; nothing if it never started.
  io::Caveats caveats;
};

}  // namespace iowatt::engine
