#pragma once

#include <algorithm>

#include "devices/service_time.h"
#include "sim/io/causes.h"

namespace iowatt::io {

/// Splits the time that a request, or a stream's mean request, spent in a drive. What is not its own service is
/// waiting, of which `garbage_collection_share` was for the SSD's own work and the rest for other requests.
inline void add_time_in_drive(ByCause& time, double in_drive_s, double service_s, double garbage_collection_share) {
  const double service = std::min(in_drive_s, service_s);
  time[Cause::service] += service;
  time[Cause::garbage_collection] += (in_drive_s - service) * garbage_collection_share;
  time[Cause::queue] += (in_drive_s - service) * (1 - garbage_collection_share);
}

/// Counts one request among the users of a drive, by how much of the drive's time it takes.
inline void add_drive_user(Occupancy& users, Owner owner, const DriveSheet& sheet, Op op, double bytes,
                           double sequential_share = 0, double requests = 1) {
  const double time_s = requests * ServiceTime(sheet).occupancy_s(op, bytes, sequential_share);
  users.add(owner, time_s, op == Op::write ? time_s : 0);
}

/// Likewise so many requests of a mix.
inline void add_drive_user(Occupancy& users, Owner owner, const DriveSheet& sheet, const IoRates& mix,
                           double requests) {
  add_drive_user(users, owner, sheet, Op::read, mix.read_size, mix.sequential_share, requests * mix.read_share);
  add_drive_user(users, owner, sheet, Op::write, mix.write_size, mix.sequential_share, requests * (1 - mix.read_share));
}

}  // namespace iowatt::io
