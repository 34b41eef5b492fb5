#pragma once

#include "placement/io_aware/cost/prediction.h"

namespace iowatt::io_aware {

/// What the guests of a plan ask of a host. All of it adds up.
struct HostLoad {
  double cores = 0;
  double memory = 0;
  double unbooked_cores = 0;  ///< The part that is for guests of whom the cluster's reservations know nothing yet.
  double unbooked_memory = 0;
  double lasting_cores = 0;   ///< Of guests that are not expected to leave soon.
  double mips = 0;            ///< The mean, with I/O.
  double expected_cores = 0;  ///< The part that is for guests who may come. They take room, and draw no power.
  double expected_mips = 0;
  double variance = 0;  ///< These two as in CpuForecast.
  double drift = 0;
  double peak_mips = 0;
  double denied_mips = 0;  ///< Asked of cores that are faster than the host's.
  double bytes_in = 0;     ///< A second, over its link.
  double bytes_out = 0;
  double users = 0;      ///< Guests and mirrors that keep it on.
  double present = 0;    ///< Those of them that have arrived.
  double newcomers = 0;  ///< Those that are not there yet.

  void add(const HostLoad& other, double times = 1);
};

/// Likewise of a device.
struct DeviceLoad {
  Mix mix;
  Bytes space;
  Bytes unbooked_space;
  int newcomers = 0;
  bool proven = true;  ///< Its present volumes keep their SLOs, whatever was predicted.
};

/// What io-aware minimises. Prices are in watts: the power that is drawn, and for all else, the power that is worth
/// drawing to avoid it.
class Prices {
public:
  Prices(const ClusterView& cluster, Predictor& predictor, const SiteRules& rules, Share max_load, Duration payback);

  /// The mean power that a host draws for being on. Other prices are multiples of it, so they suit any hardware.
  double unit() const { return unit_; }
  double miss() const { return 20 * unit_; }
  const SiteRules& rules() const { return rules_; }
  /// The time over which a move or a boot must pay. What has lasted this long is expected to last as long again.
  Duration horizon() const { return std::max(payback_, cluster_.now); }
  /// In which as many guests arrive as are there; `never` while none do. Every host must then be priced again.
  void set_turnover(Duration turnover) { turnover_ = turnover; }
  /// Room that a move frees is a gain only until arrivals would have filled it anyway.
  Duration horizon_of_moves() const { return std::min(horizon(), turnover_ / 2); }
  bool is_lasting(Duration lifetime) const { return lifetime > horizon() / 2; }

  /// What the host and its drives draw at rest, beyond what they draw when it is off.
  double standing(HostId host) const { return standing_[host]; }
  /// The share of the host that the load takes, of whatever it takes most.
  static double fill(const Host& host, const HostLoad& load);

  double of_host(const Host& host, const HostLoad& load) const;
  double of_device(const Device& device, const DeviceLoad& load) const;
  double of_uplink(double bytes_per_s) const;

  // The parts of those that are for faults and not for power.
  double host_trouble(const Host& host, const HostLoad& load) const;
  double device_trouble(const Prediction& prediction, const DeviceLoad& load) const;

private:
  const ClusterView& cluster_;
  Predictor& predictor_;
  SiteRules rules_;
  Share max_load_;
  Duration payback_;
  Duration turnover_ = never;
  std::vector<double> standing_;
  double unit_ = 0;
};

}  // namespace iowatt::io_aware
