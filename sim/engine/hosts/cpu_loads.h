#pragma once

#include <array>
#include <utility>
#include <vector>

#include "sim/engine/hosts/cpu_demand.h"
#include "sim/engine/hosts/host_shares.h"

namespace iowatt::engine {

/// What guests, their I/O and migrations ask of each host's cores. CpuScheduler looks ahead from it, and CpuMeter bills
/// from it. Nobody else sees it.
class CpuLoads {
public:
  /// Work that a guest's streams do on its host: its own I/O first, and the copying of its volumes second.
  using IoWork = std::array<double, 2>;

  struct OfGuest {
    CpuDemand demand;
    double core_speed = 0;  ///< In MIPS; 0 when its cores are as fast as its host's.
    double cores = 0;
    double weight = 0;
    double pace = 1;       ///< The share of its demand that it can use.
    IoWork io_owed{};      ///< Work that is not billed yet.
    IoWork io_rate{};      ///< MIPS in the interval that is being billed.
    double io_work = 0;    ///< What its own I/O was billed since it was last measured.
    double work_left = 0;  ///< Of a job, in seconds of one of its cores.
    int streams = 0;
    bool started = false;
    bool working = false;      ///< It is a job with work left.
    bool includes_io = false;  ///< Its CPU trace already holds the cost of its I/O.
    Duration origin;           ///< When its traces started.

    double speed_on(const Host& host) const { return core_speed > 0 ? core_speed : host.model->mips; }
  };
  struct OfHost {
    Duration billed_until;
    double io_limit = 0;                                 ///< The MIPS that all I/O together may take.
    std::vector<std::pair<GuestId, double>> migrations;  ///< The MIPS that each guest's migration takes.
  };

  explicit CpuLoads(const scenario::Inventory& inventory)
      : plans_(inventory.guests), hosts_(inventory.all.hosts.size()), guests_(inventory.guests.size()) {}

  OfGuest& guest(GuestId id) { return guests_[id]; }
  const OfGuest& guest(GuestId id) const { return guests_[id]; }
  OfHost& host(HostId id) { return hosts_[id]; }

  /// The guest asks for CPU from `now` on.
  void start(const Guest& guest, Duration now);
  /// The stretch of the guest's demand that starts at `time`.
  CpuDemand demand_from(GuestId id, Duration time) const {
    const OfGuest& load = guests_[id];
    return CpuDemand::starting(time, plans_[id], load.cores, load.origin, load.demand.next_sample);
  }
  /// Moves the demands of the host's guests on to `time`, and returns until when all of them hold.
  Duration renew_demands(const Host& host, Duration time);
  /// Fills `shares` with what is asked of the host from `from` to `to`, within which the demands must hold.
  void list_tenants(const Host& host, Duration from, Duration to, bool with_io, HostShares& shares) const;

private:
  const std::vector<scenario::GuestPlan>& plans_;
  std::vector<OfHost> hosts_;
  std::vector<OfGuest> guests_;
};

}  // namespace iowatt::engine
