#pragma once

#include <vector>

#include "placement/policy.h"
#include "sim/engine/control/telemetry.h"
#include "sim/engine/guests/life_cycle.h"

namespace iowatt::engine {

/// Calls on the policy when guests need a place and at each scheduling interval, with fresh measurements in the view,
/// and carries out its actions.
class PolicyDriver {
public:
  PolicyDriver(const scenario::Scenario& scenario, const ClusterView& view, Policy& policy, Telemetry& telemetry,
               GuestLifeCycle& life_cycle, Migrations& migrations, HostPower& host_power, Journal& journal,
               PlacementAccounts& accounts);

  /// `never` for a policy that only places guests.
  Duration next_rebalance() const { return next_rebalance_; }
  /// Offers the policy the guests that need a place now.
  void admit();
  /// Ends a scheduling interval.
  void rebalance();

private:
  /// Counts those that are refused, and enters them in the journal.
  void carry_out_all(const std::vector<Action>& actions);
  Refusal carry_out(const Action& action);

  const scenario::Scenario& scenario_;
  const ClusterView& view_;
  Policy& policy_;
  Telemetry& telemetry_;
  GuestLifeCycle& life_cycle_;
  Migrations& migrations_;
  HostPower& host_power_;
  Journal& journal_;
  PlacementAccounts& accounts_;
  Duration next_rebalance_;
};

}  // namespace iowatt::engine
