#pragma once

#include "devices/layout/fan_out.h"
#include "placement/cluster.h"

namespace iowatt {

/// What the mean request of a stream becomes on the drives of a device.
inline DriveOperations drive_operations(const Device& device, const IoRates& stream) {
  if (device.drives == 1 && device.replicas == 1) return {.mix = stream};
  return drive_operations(Striping{device.data_chunks, device.replicas - 1, device.chunk, device.chunks_in_a_row},
                          stream);
}

}  // namespace iowatt
