#pragma once

#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "core/prefetch.h"
#include "sim/engine/hosts/cpu_meter.h"
#include "sim/engine/state/cluster_state.h"
#include "sim/engine/state/schedule.h"

namespace iowatt::engine {

/// Shares the hosts' cores: it takes what guests and migrations ask for, tells the I/O model what is left for I/O, and
/// ends jobs. It has a host billed before anything on it changes.
class CpuScheduler final : public ClusterState::Observer {
public:
  CpuScheduler(const scenario::Inventory& inventory, const ClusterState& state, EventQueue& completions,
               io::IoModel& io_model, Meters& meters, CpuAccounts& accounts, EnergyAccounts& energy);

  /// The guest asks for CPU from now on. A job calls `done` once it has had its work.
  void start(GuestId guest, std::function<void()> done);
  /// Sets the share of its demand that a placed guest can use: less while it migrates, and 0 while it is stopped.
  void set_pace(GuestId guest, double pace);
  /// Sets the load that a guest's migration puts on a host; 0 removes it.
  void set_migration_load(HostId host, GuestId guest, double mips);
  /// A stream of the guest's starts (+1) or ends (-1).
  void count_stream(GuestId guest, int change);

  /// Plans ahead for the hosts that have changed in this instant. Time must not move on before that.
  void flush();

  /// The CPU time that jobs have had since the start of the run, in seconds of a core.
  double work_done() const { return meter_.work_done(); }
  /// What a job has yet to do, in seconds of a core; nothing before it has started to compute.
  std::optional<double> work_left(GuestId id) const {
    const CpuLoads::OfGuest& guest = loads_.guest(id);
    return guest.started ? std::optional(guest.working ? guest.work_left : 0) : std::nullopt;
  }
  /// The cores that a guest on that host asks for now; nothing before it has started.
  std::optional<double> cores_wanted(HostId host, GuestId guest);
  /// The MIPS times seconds that its own I/O has been billed since the last call.
  double take_io_work(GuestId guest) { return std::exchange(loads_.guest(guest).io_work, 0); }
  void prefetch_guest(GuestId guest) const { prefetch(&loads_.guest(guest), sizeof(CpuLoads::OfGuest)); }

private:
  struct HostPlan {
    EventQueue::Event review;  ///< When a demand on the host changes next, or a job may end.
    bool stale = false;
  };

  void before_host_change(HostId host) override;
  void plan_ahead(const Host& host);
  Duration earliest_finish(const Host& host, Duration steady_until);
  void review(HostId host);

  const ClusterView& view_;
  EventQueue& completions_;
  io::IoModel& io_model_;
  CpuLoads loads_;
  CpuMeter meter_;
  HostShares shares_;
  std::vector<HostPlan> plans_;
  std::vector<HostId> stale_;                    ///< The hosts that `flush` will plan for.
  std::vector<std::function<void()>> job_done_;  ///< By guest.
};

}  // namespace iowatt::engine
