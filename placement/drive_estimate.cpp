#include "placement/drive_estimate.h"

#include <algorithm>

#include "devices/service_time.h"
#include "placement/device_operations.h"

namespace iowatt {

DriveEstimate estimate(const IoRates& rates, const Device& device) {
  const DriveSheet& sheet = *device.sheet;
  const ServiceTime service(sheet);
  const DriveOperations operations = drive_operations(device, rates);
  const double each = operations.count * service.occupancy_s(operations.mix) / device.drives;
  DriveEstimate result;
  result.service_s = service.latency_s(rates);
  result.iops = rates.iops;
  if (rates.depth > 0) {
    result.iops = std::min({rates.iops, 1 / each, rates.depth / (result.service_s + to_seconds(rates.think))});
  }
  result.load = result.iops * each;
  result.power = (sheet.active_power - sheet.idle_power) * (std::min(1.0, result.load) * device.drives);
  return result;
}

}  // namespace iowatt
