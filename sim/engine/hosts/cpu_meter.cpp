#include "sim/engine/hosts/cpu_meter.h"

#include <algorithm>
#include <span>
#include <utility>

#include "core/prefetch.h"
#include "sim/engine/state/cluster_state.h"

namespace iowatt::engine {

void CpuMeter::settle() {
  for (const Host& host : view_.hosts) {
    if (loads_.host(host.id).billed_until == view_.now) continue;
    for (const GuestId id : guests_ahead(view_, host)) {
      prefetch(&loads_.guest(id), sizeof(CpuLoads::OfGuest));
      prefetch(&accounts_.guests[id], sizeof(CpuAccounts::OfGuest));
      prefetch(&energy_.guests[id], sizeof(EnergyLedger));
    }
    bill(host);
  }
}

void CpuMeter::bill(const Host& host) {
  const Duration from = std::exchange(loads_.host(host.id).billed_until, view_.now);
  const Duration interval = view_.now - from;
  if (interval == Duration()) return;
  const HostModel& model = *host.model;
  EnergyLedger& payer = energy_.hosts[host.id];
  switch (host.state) {
    case HostState::on:
      return bill_running(host, from, view_.now);
    case HostState::booting:
      return energy_.charge(payer, Part::host_transition, model.boot.power * interval);
    case HostState::shutting_down:
      return energy_.charge(payer, Part::host_transition, model.shutdown.power * interval);
    default:
      if (model.off_power > Watts()) energy_.charge(payer, Part::host_off, model.off_power * interval);
  }
}

/// Cuts the time wherever a guest's trace has a sample, or a stream's use of the cores changes.
void CpuMeter::bill_running(const Host& host, Duration from, Duration to) {
  io_model_.take_cpu_uses(host.id, uses_);
  if (!std::ranges::is_sorted(uses_, {}, &io::CpuUse::from)) std::ranges::stable_sort(uses_, {}, &io::CpuUse::from);
  auto first = uses_.begin();  // The uses before it are billed in full.
  auto begun = uses_.begin();  // The uses from it on start after `from`.
  while (from < to) {
    Duration end = std::min(to, loads_.renew_demands(host, from));
    while (begun != uses_.end() && begun->from <= from) ++begun;
    if (begun != uses_.end()) end = std::min(end, begun->from);
    for (const io::CpuUse& use : std::span(first, begun)) end = use.to > from ? std::min(end, use.to) : end;
    // What began at the last instant is billed with what is before it.
    if (end == to) begun = uses_.end();
    for (io::CpuUse& use : std::span(first, begun)) {
      const double work = use.to <= end ? use.work : use.work * ((end - from) / (use.to - from));
      loads_.guest(use.payer.guest).io_owed[use.payer.for_migration ? 1 : 0] += work;
      use.work -= work;
    }
    first = std::partition(first, begun, [&](const io::CpuUse& use) { return use.to <= end; });
    bill_steady(host, from, end);
    from = end;
  }
}

/// Requests are admitted a little before their work is done. What the cores could not yet do stays owed.
void CpuMeter::pay_for_io(const Host& host, double seconds) {
  double owed = 0;
  for (const GuestId id : host.guests) owed += loads_.guest(id).io_owed[0] + loads_.guest(id).io_owed[1];
  const double paid = owed > 0 ? std::min(1.0, loads_.host(host.id).io_limit * seconds / owed) : 0;
  for (const GuestId id : host.guests) {
    CpuLoads::OfGuest& guest = loads_.guest(id);
    guest.io_work += guest.io_owed[0] * paid;
    for (const std::size_t kind : {0U, 1U}) {
      guest.io_rate[kind] = guest.io_owed[kind] * paid / seconds;
      guest.io_owed[kind] *= 1 - paid;
    }
  }
}

void CpuMeter::bill_steady(const Host& host, Duration from, Duration to) {
  pay_for_io(host, to_seconds(to - from));
  loads_.list_tenants(host, from, to, true, shares_);
  shares_.share();
  const int pieces = shares_.pieces_needed();
  if (pieces == 1) return bill_shares(host, to - from);
  for (int piece = pieces; piece > 0; --piece) {
    const Duration end = from + (to - from) / piece;
    loads_.list_tenants(host, from, end, true, shares_);
    shares_.share();
    bill_shares(host, end - from);
    from = end;
  }
}

void CpuMeter::bill_shares(const Host& host, Duration interval) {
  CpuAccounts::OfHost& account = accounts_.hosts[host.id];
  EnergyLedger& payer = energy_.hosts[host.id];
  const double seconds = to_seconds(interval);
  const HostShares::Power power = shares_.power();
  account.on += interval;
  if (shares_.overloaded()) account.overloaded += interval;
  account.load_seconds += shares_.load() * seconds;
  energy_.charge(payer, Part::host_idle, power.idle * interval);

  std::array<Joules, HostShares::cpu_parts.size()> per_mips{};
  for (std::size_t index = 0; index < per_mips.size(); ++index) {
    if (power.mips[index] <= 0) continue;
    const Joules energy = power.of_part[index] * interval;
    energy_.charge(payer, HostShares::cpu_parts[index], energy);
    per_mips[index] = energy / power.mips[index];
  }
  const auto bill_guest = [&](const HostShares::Tenant& tenant) {
    energy_.guests[tenant.guest][tenant.part] += per_mips[HostShares::place_of(tenant.part)] * tenant.got;
  };
  for (const HostShares::Tenant& tenant : shares_.io()) bill_guest(tenant);
  for (const HostShares::Tenant& tenant : shares_.tenants()) {
    bill_guest(tenant);
    if (tenant.part != Part::cpu_compute) continue;
    CpuAccounts::OfGuest& of_guest = accounts_.guests[tenant.guest];
    CpuLoads::OfGuest& guest = loads_.guest(tenant.guest);
    of_guest.asked += tenant.asked * seconds;
    of_guest.got += tenant.got * seconds;
    of_guest.lost_to_migration += tenant.asked * (1 - guest.pace) * seconds;
    if (!guest.working) continue;
    const double work = std::min(guest.work_left, tenant.got / guest.speed_on(host) * seconds);
    guest.work_left -= work;
    of_guest.work_done += work;
    work_done_ += work;
  }
}

}  // namespace iowatt::engine
