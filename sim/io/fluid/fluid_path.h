#pragma once

#include <vector>

#include "devices/layout/fan_out.h"
#include "sim/io/io_model.h"

namespace iowatt::io {

/// What the mean request of a stream asks of each station. Requests that its cache serves, or that fail, are part of
/// the mean and ask nothing.
struct FluidPath {
  struct OnDrive {
    DriveIndex drive = 0;
    double operations = 0;
    IoRates mix;                ///< Of those operations.
    double latency_weight = 0;  ///< How much of the drive's latency a request has.
  };
  struct OnLink {
    LinkDirection* link = nullptr;
    double bytes = 0;
    double weight = 0;  ///< The greatest among its routes that pass here.
  };
  struct OnNode {
    Site site = 0;
    double cpu_s = 0;
  };

  std::vector<OnDrive> drives;
  std::vector<OnLink> links;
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

  void find(const StreamPlan& plan, const IoRates& rates, IoModel& io_model, FanOutCache& fan_outs);

private:
  /// `weight` is the share of the requests, and `scale` their size over that of the footprint.
  void add(const FanOut& footprint, double weight, double scale, bool awaited, Site client, IoModel& io_model);
  void add_hops(const FanOut& footprint, double weight, double scale, Site client, IoModel& io_model);
};

}  // namespace iowatt::io
