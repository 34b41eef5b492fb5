#pragma once

#include <functional>

#include "placement/draft.h"
#include "placement/io_aware/forecast.h"

namespace iowatt {

/// What putting a guest somewhere would bring about.
struct Price {
  int violators = 0;  ///< Objectives that would newly fail, and hosts that would be overloaded.
  bool boots = false;
  Watts power;
  Watts regret;  ///< Not drawn: the worth of the room that it takes from later guests, and of the margins that it eats.

  auto rank() const { return std::tuple(violators, boots, power + regret); }
  Price& operator+=(const Price& other);
};

struct Offer {
  Placement placement;
  Price price;
};

/// Prices places for guests, given the moves that it has been told to plan.
class Planner {
public:
  Planner(const ClusterView& cluster, Forecast& forecast, double max_load)
      : cluster_(cluster), forecast_(forecast), max_load_(max_load), draft_(cluster) {}

  /// The cheapest place on the hosts that `allowed` accepts, with no volume on the `shunned` device.
  std::optional<Offer> best_offer(const Guest& guest, const std::function<bool(const Host&)>& allowed,
                                  std::optional<DeviceId> shunned = {});
  std::optional<Offer> offer_on(const Guest& guest, const Host& host, std::optional<DeviceId> shunned = {});

  /// What the guest costs where it is.
  Price present_price(const Guest& guest);

  struct Passage {
    Duration time;
    Joules energy;
    int violators = 0;  ///< Objectives that hold now and would fail under the copies.
  };
  Passage passage(const Guest& guest, const Placement& to);

  void plan(const Guest& guest, Placement to);
  void take_back_last();
  const Draft& draft() const { return draft_; }
  /// Whether a planned move starts or ends on it.
  bool involves(HostId host) const;

private:
  /// With those on their way, and without the guest's own.
  std::vector<VolumeId> neighbours(const Device& device, const Guest& guest) const;
  Price volume_price(const Volume& volume, const Device& device, std::vector<VolumeId> others, const Host& host);
  Price host_price(const Guest& guest, const Host& host, const Placement& placement) const;
  void add_copy(Passage& passage, const Volume& volume, const Device& to, Bandwidth link);

  const ClusterView& cluster_;
  Forecast& forecast_;
  double max_load_;
  Draft draft_;
  std::vector<Action> planned_;
  std::multimap<DeviceId, VolumeId> arriving_;
  std::map<HostId, int> involved_;
};

}  // namespace iowatt
