#include "sim/engine/hosts/cpu_loads.h"

#include <algorithm>

namespace iowatt::engine {

void CpuLoads::start(const Guest& guest, Duration now) {
  const scenario::GuestPlan& plan = plans_[guest.id];
  OfGuest& load = guests_[guest.id];
  load.started = true;
  load.origin = now;
  load.demand = CpuDemand::starting(now, plan, guest.cores, now);
  load.core_speed = guest.mips;
  load.cores = guest.cores;
  load.weight = guest.cores * plan.group->cpu_weight;
  load.includes_io = plan.group->cpu.includes_io;
  load.working = plan.group->work.has_value();
  load.work_left = to_seconds(plan.group->work.value_or(Duration()));
}

Duration CpuLoads::renew_demands(const Host& host, Duration time) {
  Duration until = never;
  for (const GuestId id : host.guests) {
    CpuDemand& demand = guests_[id].demand;
    if (demand.to <= time) demand = demand_from(id, time);
    until = std::min(until, demand.to);
  }
  return until;
}

void CpuLoads::list_tenants(const Host& host, Duration from, Duration to, bool with_io, HostShares& shares) const {
  shares.clear(*host.model);
  const double seconds = to_seconds(to - from);
  for (const GuestId id : host.guests) {
    const OfGuest& guest = guests_[id];
    const double speed = guest.speed_on(host);
    const double rise = guest.demand.slope * seconds * speed;
    double asked = std::max(0.0, guest.demand.at(from) * speed + rise / 2);
    double io = with_io ? guest.io_rate[0] : 0;
    if (guest.includes_io) {
      io = std::min(io, asked);
      asked -= io;
    }
    if (asked > 0 || guest.working) {
      HostShares::Tenant& tenant = shares.add(id, Part::cpu_compute, asked);
      tenant.rise = rise;
      tenant.usable = guest.pace;
      tenant.cores = guest.cores;
      tenant.weight = guest.weight;
    }
    if (io > 0) shares.add_io(id, Part::cpu_io, io);
    if (with_io && guest.io_rate[1] > 0) shares.add_io(id, Part::cpu_migration, guest.io_rate[1]);
  }
  for (const auto& [id, mips] : hosts_[host.id].migrations) shares.add(id, Part::cpu_migration, mips);
}

}  // namespace iowatt::engine
