#include "sim/engine/control/policy_driver.h"

namespace iowatt::engine {
namespace {

/// A policy that never rebalances sees measurements that are no older than this when a guest arrives.
constexpr Duration monitoring_interval = 10_s;

}  // namespace

PolicyDriver::PolicyDriver(const scenario::Scenario& scenario, const ClusterView& view, Policy& policy,
                           Telemetry& telemetry, GuestLifeCycle& life_cycle, Migrations& migrations,
                           HostPower& host_power, Journal& journal, PlacementAccounts& accounts)
    : scenario_(scenario),
      view_(view),
      policy_(policy),
      telemetry_(telemetry),
      life_cycle_(life_cycle),
      migrations_(migrations),
      host_power_(host_power),
      journal_(journal),
      accounts_(accounts),
      next_rebalance_(policy.takes_turns ? scenario.scheduling_interval() : never) {}

void PolicyDriver::admit() {
  const Duration interval = scenario_.policy.interval > Duration() ? scenario_.policy.interval : monitoring_interval;
  if (!policy_.takes_turns && view_.now >= telemetry_.last_measured() + interval) {
    telemetry_.publish_measurements();
  } else {
    telemetry_.publish_demands();
  }
  life_cycle_.admit();
  carry_out_all(policy_.after_arrivals(view_));
}

void PolicyDriver::rebalance() {
  telemetry_.publish_measurements();
  next_rebalance_ += scenario_.scheduling_interval();
  carry_out_all(policy_.rebalance(view_));
}

void PolicyDriver::carry_out_all(const std::vector<Action>& actions) {
  static const Guest nobody;
  for (const Action& action : actions) {
    const Refusal refusal = carry_out(action);
    if (!refusal) continue;
    ++accounts_.refused;
    const bool names_guest = action.kind == Action::Kind::move && action.guest < view_.guests.size();
    journal_.add(Event::Kind::refusal, names_guest ? view_.guests[action.guest] : nobody, action.placement,
                 both_reasons(*refusal, action.reason));
  }
}

Refusal PolicyDriver::carry_out(const Action& action) {
  switch (action.kind) {
    case Action::Kind::move:
      return migrations_.begin(action.guest, action.placement, action.copy_rate, action.reason);
    case Action::Kind::switch_on:
      return host_power_.switch_on(action.placement.host, action.reason);
    case Action::Kind::switch_off:
      return host_power_.switch_off(action.placement.host, action.reason);
  }
  return "there is no such action";
}

}  // namespace iowatt::engine
