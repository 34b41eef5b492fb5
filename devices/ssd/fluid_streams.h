#pragma once

#include <array>
#include <cstdint>

#include "devices/ssd/ssd.h"

namespace iowatt::ssd {

/// The parts of an SSD that requests compete for. `writing_dies` is the part of `all_dies` that programs and erases.
enum SsdPart : std::uint8_t {
  controller,
  link_out,
  link_in,
  all_dies,
  all_channels,
  writing_dies,
  journal,
  power_budget,
  read_power_budget,
  command_slots,
  ssd_parts
};
using SsdLoad = std::array<double, ssd_parts>;

/// The mean request of a stream. Times are in seconds.
struct SsdCost {
  SsdLoad demand{};          ///< On each part, taken as a single server.
  double latency = 0;        ///< On an idle drive.
  double read_transfer = 0;  ///< The time of a read on the link, and of a write.
  double write_transfer = 0;
  double dies_read = 0;
  double dies_in_turn = 0;   ///< The die time of its reads, less what they wait for at once.
  double pages_written = 0;  ///< Without garbage collection.
  double pages_moved = 0;
  SsdWork work;  ///< With garbage collection.
};

/// Streams that ask for the same. A drive often holds many, and they get the same, so that is worked out once.
struct SsdStreams {
  IoRates demand;  ///< Of each, as is what is served.
  double count = 1;
  SsdCost cost;
  FluidService served;
  double link_wait = 0;  ///< Behind transfers that are larger than its own.

  double iops() const { return count * served.iops; }
};

}  // namespace iowatt::ssd
