#pragma once

#include "placement/io_aware/forecast/arrivals.h"
#include "placement/io_aware/search/fitter.h"

namespace iowatt::io_aware {

/// Keeps hosts ready for the guests that are expected while a host would boot, and switches off the rest. It plans
/// copies of recent arrivals as if they had come, and holds on every host that they take.
class Reserve {
public:
  Reserve(const ClusterView& cluster, const Prices& prices, Forecast& forecast, const ArrivalForecast& arrivals,
          Plan& plan, const Fleet& fleet, Fitter& fitter)
      : cluster_(cluster),
        prices_(prices),
        forecast_(forecast),
        arrivals_(arrivals),
        plan_(plan),
        fleet_(fleet),
        fitter_(fitter),
        hosts_(cluster.hosts.size()) {}

  /// Takes the expected guests out of the plan.
  void withdraw();
  /// Puts those that are expected now into it.
  void renew();
  /// Whether so many arrivals since the last renewal have eaten into the reserve.
  bool is_due(std::size_t arrivals) const { return arrivals * 16 > last_size_; }

  /// What to switch so that the hosts of the plan are on, and no others.
  std::vector<Action> switches();

private:
  struct OfHost {
    bool held = false;  ///< It stays on until it is switched off.
    Duration last_needed;
  };

  bool is_empty(const Host& host) const;

  const ClusterView& cluster_;
  const Prices& prices_;
  Forecast& forecast_;
  const ArrivalForecast& arrivals_;
  Plan& plan_;
  const Fleet& fleet_;
  Fitter& fitter_;
  std::vector<OfHost> hosts_;
  std::vector<MemberId> expected_;
  std::size_t last_size_ = 0;
};

}  // namespace iowatt::io_aware
