#include "placement/drive_estimate.h"

#include <algorithm>

namespace iowatt {

DriveEstimate estimate(const IoRates& rates, const Device& device) {
  const DriveSheet& sheet = *device.sheet;
  const bool seeks = sheet.kind == DriveKind::hdd;
  const double random = 1 - rates.sequential_share;
  const auto occupancy = [&](double size, double iops, Bandwidth bandwidth) {
    return seeks ? random / iops + size / bandwidth.value : std::max(1 / iops, size / bandwidth.value);
  };
  const auto service = [&](double size, Duration latency, Bandwidth bandwidth) {
    return to_seconds(latency) * (seeks ? random : 1) + size / bandwidth.value;
  };
  const double writes = 1 - rates.read_share;
  const double each =
      (rates.read_share * occupancy(rates.read_size, sheet.read_iops, sheet.read_bandwidth) +
       writes * device.replicas * occupancy(rates.write_size, sheet.write_iops, sheet.write_bandwidth)) /
      device.drives;
  DriveEstimate result;
  result.service_s = rates.read_share * service(rates.read_size, sheet.read_latency, sheet.read_bandwidth) +
                     writes * service(rates.write_size, sheet.write_latency, sheet.write_bandwidth);
  result.iops = rates.iops;
  if (rates.depth > 0) {
    result.iops = std::min({rates.iops, 1 / each, rates.depth / (result.service_s + to_seconds(rates.think))});
  }
  result.load = result.iops * each;
  result.power = (sheet.active_power - sheet.idle_power) * (std::min(1.0, result.load) * device.drives);
  return result;
}

}  // namespace iowatt
