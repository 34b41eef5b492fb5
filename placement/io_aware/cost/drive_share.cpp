#include "placement/io_aware/cost/drive_share.h"

#include <algorithm>
#include <cmath>

#include "placement/device_operations.h"
#include "placement/drive_estimate.h"

namespace iowatt::io_aware {

DriveShare::DriveShare(const IoRates& stream, const Device& device) : rates(stream) {
  if (!device.host) added_s = to_seconds(device.nodes.latency + 100_us) + stream.mean_size() / device.nodes.link.value;
  if (device.drives == 1) return;
  const DriveOperations on_drives = drive_operations(device, stream);
  operations = on_drives.count;
  rates = on_drives.mix;
  const double stored_per_byte = (device.data_chunks + device.replicas - 1.0) / device.data_chunks;
  rates.footprint =
      Bytes(static_cast<std::uint64_t>(static_cast<double>(stream.footprint.value) * stored_per_byte / device.drives));
  // The slowest of the operations that run at once decides.
  const bool writes_count = stream.read_share < 0.99;
  const double at_once = std::max(on_drives.parallel_reads, writes_count ? on_drives.parallel_writes : 1);
  stages = 1 + 0.15 * std::log(std::min<double>(at_once, device.drives)) +
           (writes_count && on_drives.writes_read_first ? 0.5 : 0);

  const double per_drive = operations / device.drives;
  rates.iops = stream.iops * per_drive;
  rates.depth = static_cast<std::uint32_t>(stream.depth * per_drive);
  if (stream.depth > 0 && rates.depth == 0) {
    // Too few requests are outstanding to keep one on each drive, so they reach it as those of an open loop do.
    const double latency_s = estimate(stream, device).service_s * stages + added_s + to_seconds(stream.think);
    rates.iops = std::min(stream.iops, stream.depth / latency_s) * per_drive;
  }
}

}  // namespace iowatt::io_aware
