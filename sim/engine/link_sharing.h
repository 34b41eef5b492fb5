#pragma once

#include <span>

#include "core/fair_share.h"
#include "sim/engine/platform.h"
#include "sim/scenario/inventory.h"

namespace iowatt {

/// A stream's traffic to or from remote storage.
struct Traffic {
  std::uint32_t from = 0;  ///< Where what it writes starts: a host, or a store as `LinkSharing::end_of` gives it.
  std::uint32_t to = 0;
  double outward = 1;   ///< The share of its bytes that go that way.
  double rate = 0;      ///< Bytes a second in the last step.
  bool greedy = false;  ///< It would take more.
  bool tenant = true;
  double allowance = 0;  ///< What it may send in the next.
};

/// Shares links among storage traffic a step at a time, since a SimGrid flow for each volume would cost too much.
/// Migrations under way take their fair share first, and their flows get what tenants' traffic leaves.
class LinkSharing {
public:
  LinkSharing(const Scenario& scenario, const Inventory& inventory, const ClusterView& view, Platform& platform);

  std::uint32_t end_of(const Device& device) const;
  /// Counts a migration's flow in, or out.
  void count_flow(HostId from, HostId to, int change);
  /// Sets each one's allowance.
  void share(std::span<Traffic* const> traffic);

private:
  /// One direction of a link.
  struct Lane {
    double capacity = 0;
    int flows = 0;
    double taken = 0;  ///< By tenants.
    std::vector<std::pair<Traffic*, double>> users;
  };

  template <class Visit>
  void along(std::uint32_t from, std::uint32_t to, const Visit& visit);
  void share_lane(Lane& lane);

  const Inventory& inventory_;
  const ClusterView& view_;
  Platform& platform_;
  std::vector<Lane> lanes_;  ///< Out and in, of hosts, of stores, and of racks if their uplinks have a limit.
  std::uint32_t first_rack_ = 0;
  std::vector<Claim> claims_;
  bool quiet_ = true;
};

}  // namespace iowatt
