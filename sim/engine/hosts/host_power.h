#pragma once

#include <string_view>
#include <vector>

#include "sim/engine/metering/accounts.h"
#include "sim/engine/state/cluster_state.h"
#include "sim/engine/state/journal.h"
#include "sim/engine/state/refusal.h"
#include "sim/engine/state/schedule.h"

namespace iowatt::engine {

/// Boots hosts that are needed, and shuts down those that are not.
class HostPower {
public:
  /// Under `idle_hosts: on` it switches all hosts on, so the state must have its observers by then.
  HostPower(const scenario::Scenario& scenario, ClusterState& state, EventQueue& completions, Journal& journal,
            UsageAccounts& accounts);

  /// Boots the placement's hosts where needed, and returns when all will be on. At time 0 they are on at once.
  Duration wake(const Placement& placement, const Guest& guest);
  /// Lets those of the placement's hosts that now hold nothing shut down.
  void rest(const Placement& placement);

  /// Boots the host for a policy, and keeps it on while it is empty.
  Refusal switch_on(HostId host, std::string_view reason);
  /// Shuts the host down for a policy. It must hold nothing.
  Refusal switch_off(HostId host, std::string_view reason);

  void fail(HostId host);
  void repair(HostId host);

  /// Enters what is in use now in accounts that were emptied.
  void restart_accounts();

private:
  struct Switch {
    Duration ready = never;  ///< The end of its boot; `never` unless it is wanted.
    Duration off_at;         ///< The end of its last shutdown.
    bool held_on = false;    ///< A policy has switched it on.
    EventQueue::Event booting;
    EventQueue::Event booted;
    EventQueue::Event stopping;  ///< The end of its idle timeout, or of its shutdown.
  };

  /// Whether the host is on, or will be.
  bool wanted(HostId host) const { return switches_[host].ready != never; }
  Duration wake(HostId host, std::string_view reason, std::string_view guest = {});
  void rest(HostId host);
  void shut_down(HostId host, std::string_view reason);
  EventQueue::Event enter_at(Duration time, HostId host, HostState state);

  const scenario::Scenario& scenario_;
  ClusterState& state_;
  const ClusterView& view_ = state_.view();
  EventQueue& completions_;
  Journal& journal_;
  UsageAccounts& accounts_;
  std::vector<Switch> switches_;
};

}  // namespace iowatt::engine
