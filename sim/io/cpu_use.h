#pragma once

#include <cstdint>
#include <limits>

#include "core/units.h"

namespace iowatt::io {

/// What a site's cores offer to I/O, in work a second: MIPS on a host, and cores on a store's node.
struct CpuOffer {
  static constexpr double unlimited = std::numeric_limits<double>::infinity();
  double all = unlimited;   ///< To all streams together.
  double each = unlimited;  ///< To any one.
  double core = unlimited;  ///< The speed of a core.

  bool operator==(const CpuOffer&) const = default;
};

/// The guest that is billed for the CPU time of a stream's requests.
struct CpuPayer {
  std::uint32_t guest = 0;
  bool for_migration = false;  ///< The stream copies a volume of the guest, and is not its own I/O.
};

/// CPU work that a stream did, evenly over a stretch of time.
struct CpuUse {
  CpuPayer payer;
  Duration from;
  Duration to;
  double work = 0;
};

}  // namespace iowatt::io
