#pragma once

#include "placement/cluster.h"

namespace iowatt::io_aware {

/// What each drive of a RAID set or a store gets of a stream, and what the layout adds to its latency.
struct DriveShare {
  DriveShare(const IoRates& stream, const Device& device);

  IoRates rates;
  double operations = 1;  ///< On all drives together, for each request.
  double stages = 1;      ///< A slow request waits for a drive so many times over.
  double added_s = 0;     ///< By a store's software and link.
};

}  // namespace iowatt::io_aware
