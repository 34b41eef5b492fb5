#pragma once

#include <vector>

#include "devices/layout/fan_out.h"
#include "sim/io/stations/hardware.h"
#include "sim/io/stream.h"

namespace iowatt::io {

/// What the mean request of a stream asks of each station. Requests that its cache serves, or that fail, are part of
/// the mean and ask nothing.
struct FluidPath {
  struct OnDrive {
    DriveIndex drive = 0;
    double operations = 0;
    IoRates mix;                ///< Of those operations.
    double latency_weight = 0;  ///< How much of the drive's latency a request has.
    double occupancy_s = 0;     ///< The drive's time that they take, by its data sheet.
  };
  struct OnLink {
    LinkDirection* link = nullptr;
    double bytes = 0;
    double messages = 0;
    double message_weight = 0;  ///< The mean Route::weight of the stream's connections here.
    double weight = 0;          ///< The sum over those that send at once, when this link holds the stream back.
  };
  struct OnNode {
    Site site = 0;
    double cpu_s = 0;
  };

  double hits = 0;     ///< The share of the requests that the page cache serves.
  double failing = 0;  ///< Likewise.
  double network_bytes = 0;
  double node_cpu_s = 0;
  std::vector<OnLink> links;
  std::vector<OnDrive> drives;
  std::vector<OnNode> nodes;

  double delay_s = 0;          ///< In the cache, on links and in a store's software, when nothing waits for them.
  double transit_s = 0;        ///< The part of that on links.
  double mirrored_writes = 0;  ///< The share of the requests that wait for the slower of two mirrors.
  /// Sequential reads keep only a few of a device's drives busy at a time, which allows them no more than this.
  double most_iops = HUGE_VAL;
  /// The mean request's time on the cores or the link of its busiest node. A sequential run stays with that node for a
  /// whole object, while rates spread it over all nodes. 0 for a stream without such runs.
  double busiest_node_s = 0;

  double hit_s = 0;  ///< The latency of a request that the page cache serves.
  /// The cache is still filling, and the path holds until so many bytes of the stream have passed.
  double holds_until_bytes = HUGE_VAL;
  IoRates uncached;  ///< The mix of the requests that pass the cache.

  /// The share of the requests that reach their layout.
  double reaching() const { return failing < 1 - hits - 1e-12 ? 1 - hits - failing : 0; }

  /// Works it out anew, for a stream that asks for these rates and has passed so many bytes.
  void find(const StreamPlan& plan, const IoRates& rates, double passed_bytes, Hardware& hardware,
            FanOutCache& fan_outs);
};

}  // namespace iowatt::io
