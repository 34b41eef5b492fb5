#pragma once

#include <unordered_map>

#include "sim/io/fluid/flow.h"

namespace iowatt::io {

/// What holds a fluid stream back at its present rate.
class Bottleneck {
public:
  /// Where a request of this latency spends its time. What the stations do not account for, it waits for the tightest.
  LatencyBreakdown breakdown_at(double latency_s);
  /// These times, with the names of those who use the stream's stations.
  LatencyBreakdown with_users(const ByCause& time) const;

private:
  friend class BottleneckFinder;

  double garbage_collection_share();

  ByCause time_;  ///< Of a request in its stations.
  Cause tightest_ = Cause::queue;
  Occupancy on_drive_;
  Occupancy on_link_;
  Occupancy on_cores_;
  const FluidDriveQueue* ssd_ = nullptr;  ///< That drive, if it is an SSD.
  double amplification_ = 0;              ///< Of its writes, lately.
  double host_bytes_ = 0;                 ///< Its counters when that was worked out.
  double media_bytes_ = 0;
};

/// Works out bottlenecks from the stations' answers.
class BottleneckFinder {
public:
  explicit BottleneckFinder(Hardware& hardware) : hardware_(hardware) {}

  /// The rates have been shared again.
  void forget_users();
  void diagnose(const Flow& flow, Bottleneck& found, Duration now);

private:
  void diagnose_drive(const Flow& flow, Bottleneck& found, Duration now);
  const Occupancy& users_of(const Station& station);

  Hardware& hardware_;
  // The users of stations since the last sharing: of those that have many, and of the last one that has few.
  std::unordered_map<const Station*, Occupancy> crowds_;
  std::pair<const Station*, Occupancy> last_few_{};
};

}  // namespace iowatt::io
