#pragma once

#include <cstdint>

#include "core/units.h"

namespace iowatt {

/// How a device spreads data over its drives. The defaults are those of a single drive.
struct Striping {
  std::uint32_t data = 1;        ///< Chunks in a stripe.
  std::uint32_t redundancy = 0;  ///< Its parity chunks, or the further copies of its one chunk.
  Bytes unit;                    ///< On one drive before the next. 0 when there are no stripes.
  std::uint64_t rows = 1;        ///< Units that each drive has of a stripe.
  Bandwidth rebuild_rate{200e6};

  std::uint32_t width() const { return data + redundancy; }
  /// What each drive has of a stripe.
  Bytes share() const { return unit * rows; }
};

}  // namespace iowatt
