#pragma once

#include "placement/cluster.h"

namespace iowatt {

/// What a data sheet says that a stream of I/O asks of a device.
struct DriveEstimate {
  double iops = 0;       ///< What the stream would get alone.
  double load = 0;       ///< Share of the device's throughput that this takes.
  double service_s = 0;  ///< The latency of one request on an idle drive.
  Watts power;           ///< Above the idle power.
};

DriveEstimate estimate(const IoRates& rates, const Device& device);

}  // namespace iowatt
