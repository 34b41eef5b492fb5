// What the hosts have done since they were last billed.
#include <algorithm>
#include <utility>

#include "sim/engine/hosts/compute.h"

namespace iowatt::engine {

void Compute::settle() {
  for (const Host& host : run_.view.hosts) settle(host);
}

void Compute::settle(const Host& host) {
  const Duration from = std::exchange(hosts_[host.id].since, run_.now());
  const Duration interval = run_.now() - from;
  if (interval == Duration()) return;
  const HostModel& model = *host.model;
  Accounts& accounts = run_.accounts;
  EnergyLedger& energy = accounts.hosts[host.id].energy;
  switch (host.state) {
    case HostState::on:
      return bill_running(host, from, run_.now());
    case HostState::booting:
      return accounts.charge(energy, Part::host_transition, model.boot.power * interval);
    case HostState::shutting_down:
      return accounts.charge(energy, Part::host_transition, model.shutdown.power * interval);
    default:
      if (model.off_power > Watts()) accounts.charge(energy, Part::host_off, model.off_power * interval);
  }
}

/// Cuts the time wherever a guest's trace has a sample, or a stream's use of the cores changes.
void Compute::bill_running(const Host& host, Duration from, Duration to) {
  io_model_.take_cpu_uses(host.id, uses_);
  if (!std::ranges::is_sorted(uses_, {}, &io::CpuUse::from)) std::ranges::stable_sort(uses_, {}, &io::CpuUse::from);
  auto first = uses_.begin();  // Those before it are spent.
  auto begun = uses_.begin();  // Those from it on start later.
  while (from < to) {
    Duration end = std::min(to, renew_demands(host, from));
    while (begun != uses_.end() && begun->from <= from) ++begun;
    if (begun != uses_.end()) end = std::min(end, begun->from);
    for (const io::CpuUse& use : std::span(first, begun)) end = use.to > from ? std::min(end, use.to) : end;
    // What began at the last instant is billed with what is before it.
    if (end == to) begun = uses_.end();
    for (io::CpuUse& use : std::span(first, begun)) {
      const double work = use.to <= end ? use.work : use.work * ((end - from) / (use.to - from));
      guests_[use.payer.guest].io_owed[use.payer.for_migration ? 1 : 0] += work;
      use.work -= work;
    }
    first = std::partition(first, begun, [&](const io::CpuUse& use) { return use.to <= end; });
    bill_steady(host, from, end);
    from = end;
  }
}

/// Returns until when they hold.
Duration Compute::renew_demands(const Host& host, Duration time) {
  Duration until = never;
  for (const GuestId id : host.guests) {
    GuestLoad& guest = guests_[id];
    if (guest.demand.to <= time)
      guest.demand =
          CpuDemand::starting(time, run_.inventory.guests[id], guest.cores, guest.origin, guest.demand.next_sample);
    until = std::min(until, guest.demand.to);
  }
  return until;
}

/// Requests are admitted a little before their work is done. What the cores could not yet do stays owed.
void Compute::pay_for_io(const Host& host, double seconds) {
  double owed = 0;
  for (const GuestId id : host.guests) owed += guests_[id].io_owed[0] + guests_[id].io_owed[1];
  const double paid = owed > 0 ? std::min(1.0, hosts_[host.id].io_limit * seconds / owed) : 0;
  for (const GuestId id : host.guests) {
    GuestLoad& guest = guests_[id];
    guest.io_work += guest.io_owed[0] * paid;
    for (const std::size_t kind : {0U, 1U}) {
      guest.io_rate[kind] = guest.io_owed[kind] * paid / seconds;
      guest.io_owed[kind] *= 1 - paid;
    }
  }
}

void Compute::list_parties(const Host& host, Duration from, Duration to, bool with_io) {
  shares_.clear(*host.model);
  const double seconds = to_seconds(to - from);
  for (const GuestId id : host.guests) {
    const GuestLoad& guest = guests_[id];
    const double speed = guest.core_speed > 0 ? guest.core_speed : host.model->mips;
    const double rise = guest.demand.slope * seconds * speed;
    double asked = std::max(0.0, guest.demand.at(from) * speed + rise / 2);
    double io = with_io ? guest.io_rate[0] : 0;
    if (guest.includes_io) {
      io = std::min(io, asked);
      asked -= io;
    }
    if (asked > 0 || guest.working) {
      HostShares::Party& party = shares_.add(id, Part::cpu_compute, asked);
      party.rise = rise;
      party.usable = guest.pace;
      party.cores = guest.cores;
      party.weight = guest.weight;
    }
    if (io > 0) shares_.add_io(id, Part::cpu_io, io);
    if (with_io && guest.io_rate[1] > 0) shares_.add_io(id, Part::cpu_migration, guest.io_rate[1]);
  }
  for (const auto& [id, mips] : hosts_[host.id].migrations) shares_.add(id, Part::cpu_migration, mips);
}

void Compute::bill_steady(const Host& host, Duration from, Duration to) {
  pay_for_io(host, to_seconds(to - from));
  list_parties(host, from, to, true);
  shares_.share();
  const int pieces = shares_.pieces_needed();
  if (pieces == 1) return bill_shares(host, to - from);
  for (int piece = pieces; piece > 0; --piece) {
    const Duration end = from + (to - from) / piece;
    list_parties(host, from, end, true);
    shares_.share();
    bill_shares(host, end - from);
    from = end;
  }
}

void Compute::bill_shares(const Host& host, Duration interval) {
  Accounts& accounts = run_.accounts;
  Accounts::OfHost& account = accounts.hosts[host.id];
  const double seconds = to_seconds(interval);
  const HostShares::Power power = shares_.power();
  account.on += interval;
  if (shares_.overloaded()) account.overloaded += interval;
  account.load_seconds += shares_.load() * seconds;
  accounts.charge(account.energy, Part::host_idle, power.idle * interval);

  std::array<Joules, HostShares::cpu_parts.size()> per_mips{};
  for (std::size_t index = 0; index < per_mips.size(); ++index) {
    if (power.mips[index] <= 0) continue;
    const Joules energy = power.of_part[index] * interval;
    accounts.charge(account.energy, HostShares::cpu_parts[index], energy);
    per_mips[index] = energy / power.mips[index];
  }
  const auto bill_guest = [&](const HostShares::Party& party) {
    accounts.guests[party.guest].energy[party.part] += per_mips[HostShares::place_of(party.part)] * party.got;
  };
  for (const HostShares::Party& party : shares_.io()) bill_guest(party);
  for (const HostShares::Party& party : shares_.parties()) {
    bill_guest(party);
    if (party.part != Part::cpu_compute) continue;
    Accounts::OfGuest& tenant = accounts.guests[party.guest];
    GuestLoad& guest = guests_[party.guest];
    tenant.asked += party.asked * seconds;
    tenant.got += party.got * seconds;
    tenant.lost_to_migration += party.asked * (1 - guest.pace) * seconds;
    if (!guest.working) continue;
    const double speed = guest.core_speed > 0 ? guest.core_speed : host.model->mips;
    const double work = std::min(guest.work_left, party.got / speed * seconds);
    guest.work_left -= work;
    tenant.work_done += work;
    work_done_ += work;
  }
}

}  // namespace iowatt::engine
