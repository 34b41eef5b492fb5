#include "devices/drive_counters.h"

namespace iowatt {

DriveCounters since(const DriveCounters& later, const DriveCounters& earlier) {
  DriveCounters change = later;
  change.idle_energy -= earlier.idle_energy;
  change.active_energy -= earlier.active_energy;
  change.busy -= earlier.busy;
  change.asleep -= earlier.asleep;
  change.wake_ups -= earlier.wake_ups;
  change.host_bytes_written -= earlier.host_bytes_written;
  change.media_bytes_written -= earlier.media_bytes_written;
  change.life_used -= earlier.life_used;
  return change;
}

DriveCounters followed_by(const DriveCounters& first, DriveCounters second) {
  second.idle_energy += first.idle_energy;
  second.active_energy += first.active_energy;
  second.busy += first.busy;
  second.asleep += first.asleep;
  second.wake_ups += first.wake_ups;
  second.host_bytes_written += first.host_bytes_written;
  second.media_bytes_written += first.media_bytes_written;
  second.life_used += first.life_used;
  return second;
}

}  // namespace iowatt
