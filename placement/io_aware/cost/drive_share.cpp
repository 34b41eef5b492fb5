#include "placement/io_aware/cost/drive_share.h"

#include <algorithm>
#include <cmath>

#include "placement/drive_estimate.h"

namespace iowatt::io_aware {

DriveShare::DriveShare(const IoRates& stream, const Device& device) : rates(stream) {
  if (!device.host) added_s = to_seconds(device.nodes.latency + 100_us) + stream.mean_size() / device.nodes.link.value;
  if (device.drives == 1) return;
  const double data = device.data_chunks;
  const double further = device.replicas - 1;
  const bool has_parity = data > 1 && further > 0;
  const auto chunks_of = [&](double size) {
    const double across = has_parity ? data : std::max(1.0, device.drives / (1 + further));
    return device.chunk > Bytes() ? std::clamp(size / static_cast<double>(device.chunk.value), 1.0, across) : 1;
  };
  const double read_chunks = chunks_of(stream.read_size);
  const double written_chunks = chunks_of(stream.write_size);
  const double write_size = stream.write_size / written_chunks;
  const double write_share = 1 - stream.read_share;
  // Parity is made from the old data and parity, or from the rest of the stripe.
  const double read_first = !has_parity            ? 0
                            : written_chunks < 1.5 ? 1 + further
                                                   : std::min(written_chunks + further, data - written_chunks);
  const double each_write = has_parity ? written_chunks + further : written_chunks * (1 + further);
  const double reads = stream.read_share * read_chunks + write_share * read_first;
  operations = reads + write_share * each_write;
  if (reads > 0)
    rates.read_size = (stream.read_share * stream.read_size + write_share * read_first * write_size) / reads;
  rates.write_size = write_size;
  rates.read_share = reads / operations;
  rates.footprint = Bytes(static_cast<std::uint64_t>(static_cast<double>(stream.footprint.value) * (data + further) /
                                                     data / device.drives));
  // The slowest of the operations that run at once decides.
  const bool writes_count = write_share > 0.01;
  stages = 1 + 0.15 * std::log(writes_count ? std::max(each_write, read_chunks) : read_chunks) +
           (writes_count && read_first > 0 ? 0.5 : 0);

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
