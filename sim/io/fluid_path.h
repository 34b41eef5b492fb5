#pragma once

#include <vector>

#include "sim/io/footprint.h"
#include "sim/io/plane.h"

namespace iowatt {

/// What the mean request of a stream asks of each station. Requests that its cache serves, or that fail, are part of
/// the mean and ask nothing.
struct FluidPath {
  struct OnDrive {
    DriveIndex drive = 0;
    double operations = 0;
    IoRates mix;                ///< Of those operations.
    double latency_weight = 0;  ///< How much of the drive's latency a request has.
  };
  struct OnLane {
    Lane* lane = nullptr;
    double bytes = 0;
    double weight = 0;  ///< The greatest among its routes that pass here.
  };
  struct OnNode {
    Site site = 0;
    double cpu_s = 0;
  };

  std::vector<OnDrive> drives;
  std::vector<OnLane> lanes;
  std::vector<OnNode> nodes;
  double hits = 0;  ///< Shares of the requests.
  double failing = 0;
  IoRates uncached;  ///< The mix of the requests that pass the cache.
  double network_bytes = 0;
  double node_cpu_s = 0;
  double delay_s = 0;          ///< Of links and software, when nothing waits for them.
  double mirrored_writes = 0;  ///< The share of the requests that wait for the slower of two mirrors.

  /// The share of the requests that reach their layout.
  double reaching() const { return failing < 1 - hits - 1e-12 ? 1 - hits - failing : 0; }

  void find(const StreamPlan& plan, const IoRates& rates, IoPlane& plane, Footprints& footprints);

private:
  /// `weight` is the share of the requests, and `scale` their size over that of the footprint.
  void add(const Footprint& footprint, double weight, double scale, bool awaited, Site client, IoPlane& plane);
  void add_hops(const Footprint& footprint, double weight, double scale, Site client, IoPlane& plane);
};

}  // namespace iowatt
