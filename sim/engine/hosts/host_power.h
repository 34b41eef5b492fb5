#pragma once

#include "sim/engine/hosts/compute.h"
#include "sim/engine/state/capacity.h"
#include "sim/engine/storage/drive_power.h"

namespace iowatt::engine {

/// Boots hosts that are needed, and shuts down those that are not.
class HostPower {
public:
  HostPower(RunState& run, const CapacityLedger& ledger, Compute& compute, DrivePower& drives);

  /// Boots the placement's hosts where needed, and returns when all will be on. At time 0 they are on at once.
  Duration wake(const Placement& placement, const Guest& guest);
  /// Lets those of them that now hold nothing shut down.
  void rest(const Placement& placement);

  // A policy's orders. False when they cannot be followed.
  bool switch_on(HostId host, std::string_view reason);
  bool switch_off(HostId host, std::string_view reason);

  void fail(HostId host);
  void repair(HostId host);

  /// Whether it is on, or will be.
  bool wanted(HostId host) const { return switches_[host].ready != never; }

private:
  struct Switch {
    Duration ready = never;
    Duration off_at;  ///< The end of its last shutdown.
    bool held_on = false;
    EventQueue::Event booting;
    EventQueue::Event booted;
    EventQueue::Event stopping;  ///< The end of its idle timeout, or of its shutdown.
  };

  Duration wake(HostId host, std::string_view reason, std::string_view guest = {});
  void rest(HostId host);
  void shut_down(HostId host, std::string_view reason);
  bool refuse(HostId host, std::string_view reason, std::string_view of_policy);
  void enter(HostId host, HostState state);
  EventQueue::Event enter_at(Duration time, HostId host, HostState state);

  const scenario::Scenario& scenario_;
  ClusterView& view_;
  const CapacityLedger& ledger_;
  Schedule& schedule_;
  Compute& compute_;
  Accounts& accounts_;
  Journal& journal_;
  DrivePower& drives_;
  std::vector<Switch> switches_;
};

}  // namespace iowatt::engine
