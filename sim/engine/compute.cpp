#include "sim/engine/compute.h"

#include <algorithm>
#include <cmath>

#include "core/ratio.h"

namespace iowatt {
namespace {

/// I/O and migrations each compete like a guest with one core and the default weight.
constexpr double system_weight = 100;

double core_speed(const Guest& guest, const Host& host) { return guest.mips > 0 ? guest.mips : host.model->mips; }

}  // namespace

Compute::Compute(const Inventory& inventory, ClusterView& view, Schedule& schedule, Platform& platform,
                 Accounts& accounts)
    : inventory_(inventory),
      view_(view),
      schedule_(schedule),
      platform_(platform),
      accounts_(accounts),
      hosts_(view.hosts.size()),
      guests_(inventory.guests.size()) {}

double Compute::cores_wanted(GuestId id, Duration from, Duration to) const {
  const GuestPlan& plan = inventory_.guests[id];
  const Duration origin = guests_[id].origin;
  const auto wanted = [&](const CpuSpec& cpu, std::size_t instance, double cores) {
    const Series* series = cpu.series(instance);
    return cores * (series != nullptr ? std::clamp(cpu.scale * series->mean(from - origin, to - origin), 0.0, 1.0)
                                      : cpu.constant);
  };
  const auto limited = [](double cores, const std::optional<Share>& limit) {
    return limit ? std::min(cores, limit->value) : cores;
  };
  const double cores = view_.guests[id].cores;
  double sum = wanted(plan.group->cpu, plan.instance, cores);
  for (const ContainerSpec& container : plan.group->containers) {
    for (std::size_t i = 0; i < container.count; ++i) {
      sum += limited(wanted(container.cpu, std::size_t{plan.instance} * container.count + i, container.cores),
                     container.cpu_limit);
    }
  }
  return limited(std::min(sum, cores), plan.group->cpu_limit);
}

void Compute::start(GuestId id, std::function<void()> done) {
  if (const auto host = view_.guests[id].host) touch(*host);
  const GuestGroup& group = *inventory_.guests[id].group;
  GuestLoad& guest = guests_[id];
  guest.started = true;
  guest.traced = group.cpu.traces || !group.containers.empty();
  guest.origin = schedule_.now;
  guest.cores = cores_wanted(id, schedule_.now, std::max(schedule_.now, step_end_));
  guest.work_left = to_seconds(group.work.value_or(Duration()));
  guest.done = std::move(done);
}

void Compute::end_work(GuestId id) {
  if (const auto host = view_.guests[id].host) touch(*host);
  GuestLoad& guest = guests_[id];
  guest.traced = false;
  guest.cores = guest.work_left = 0;
}

void Compute::suspend(GuestId id) {
  touch(*view_.guests[id].host);
  schedule_.local.cancel(guests_[id].finish);
  guests_[id].io = {};
}

void Compute::set_pace(GuestId id, double pace) {
  if (guests_[id].pace != pace) touch(*view_.guests[id].host);
  guests_[id].pace = pace;
}

void Compute::set_migration_load(HostId host, GuestId guest, double mips) {
  auto& migrations = hosts_[host].migrations;
  if (std::erase_if(migrations, [&](const auto& entry) { return entry.first == guest; }) > 0 || mips > 0) touch(host);
  if (mips > 0) migrations.emplace_back(guest, mips);
}

void Compute::touch(HostId host) {
  settle(view_.hosts[host]);
  if (!std::exchange(hosts_[host].touched, true)) touched_.push_back(host);
}

void Compute::flush() {
  for (const HostId host : touched_) share(view_.hosts[host]);
  touched_.clear();
}

void Compute::begin_step(Duration end, std::span<const IoLoad> io) {
  step_end_ = end;
  for (const Host& host : view_.hosts) {
    hosts_[host.id].on_in_step = {};
    bool changed = false;
    for (const GuestId id : host.guests) {
      GuestLoad& guest = guests_[id];
      const double cores = guest.traced ? cores_wanted(id, schedule_.now, end) : guest.cores;
      changed |= cores != guest.cores || io[id].own != guest.io.own || io[id].copying != guest.io.copying;
      guest.cores = cores;
      guest.io = io[id];
      guest.io_since_turn += io[id].own * to_seconds(end - schedule_.now);
    }
    if (changed) touch(host.id);
  }
}

void Compute::end_step() {
  for (const Host& host : view_.hosts) settle(host);
}

void Compute::publish(bool turn) {
  const double seconds = to_seconds(schedule_.now - last_turn_);
  if (turn) last_turn_ = schedule_.now;
  for (Host& host : view_.hosts) {
    host.demand = 0;
    for (const GuestId id : host.guests) {
      Guest& guest = view_.guests[id];
      GuestLoad& load = guests_[id];
      if (load.started)
        guest.cpu = (load.traced ? cores_wanted(id, schedule_.now, schedule_.now) : load.cores) / guest.cores;
      if (turn && !inventory_.guests[id].group->cpu.includes_io)
        guest.io_demand = ratio(std::exchange(load.io_since_turn, 0), seconds);
      host.demand += guest.demand(*host.model);
    }
  }
}

void Compute::list_slices(const Host& host) {
  HostLoad& load = hosts_[host.id];
  load.slices.clear();
  if (host.state != HostState::on) return;
  for (const GuestId id : host.guests) {
    const GuestLoad& guest = guests_[id];
    double compute = guest.cores * core_speed(view_.guests[id], host);
    double io = guest.io.own;
    if (guest.started && inventory_.guests[id].group->cpu.includes_io) {
      io = std::min(io, compute);
      compute -= io;
    }
    if (compute > 0 || guest.work_left > 0) load.slices.push_back({id, Part::cpu_compute, compute, 0});
    if (io > 0) load.slices.push_back({id, Part::cpu_io, io, 0});
    if (guest.io.copying > 0) load.slices.push_back({id, Part::cpu_migration, guest.io.copying, 0});
  }
  for (const auto& [id, mips] : load.migrations) load.slices.push_back({id, Part::cpu_migration, mips, 0});
}

void Compute::share(const Host& host) {
  HostLoad& load = hosts_[host.id];
  const HostModel& model = *host.model;
  load.touched = false;
  list_slices(host);
  claims_.clear();
  double asked = 0;
  double busiest_core = 0;
  for (const Slice& slice : load.slices) {
    const bool own = slice.part == Part::cpu_compute;
    claims_.push_back(
        {own ? slice.asked * guests_[slice.guest].pace : slice.asked,
         own ? view_.guests[slice.guest].cores * inventory_.guests[slice.guest].group->cpu_weight : system_weight});
    asked += claims_.back().demand;
    if (own)
      busiest_core =
          std::max(busiest_core, claims_.back().demand / std::max(1.0, view_.guests[slice.guest].cores) / model.mips);
  }
  load.speed_state = model.state_for(std::max(asked / model.capacity(), busiest_core));
  const double speed = model.states[load.speed_state].speed.value;
  for (std::size_t i = 0; i < claims_.size(); ++i) {
    if (load.slices[i].part != Part::cpu_compute) continue;
    claims_[i].demand = std::min(claims_[i].demand, view_.guests[load.slices[i].guest].cores * model.mips * speed);
  }
  const double level = share_fairly(claims_, model.capacity() * speed);
  double given = 0;
  for (std::size_t i = 0; i < claims_.size(); ++i) {
    given += load.slices[i].got = claims_[i].share;
    if (load.slices[i].part == Part::cpu_compute && guests_[load.slices[i].guest].work_left > 0)
      expect_finish(host, load.slices[i]);
  }
  load.overloaded = given < asked * (1 - 1e-9);
  cap_io(host, level, std::max(0.0, model.capacity() * speed - given));
  platform_.set_power(host.id, host.state != HostState::off && host.state != HostState::failed);
  platform_.set_load(host.id, given);
}

/// A cap stays while the spare CPU is less than the I/O takes: lifting it would overshoot in every other step.
void Compute::cap_io(const Host& host, double level, double spare) {
  HostLoad& load = hosts_[host.id];
  double io = 0;
  for (const Slice& slice : load.slices) io += slice.part == Part::cpu_io ? slice.got : 0;
  load.capping_io = std::isfinite(level) || (load.capping_io && spare < io);
  for (const GuestId id : host.guests) guests_[id].io_headroom = std::numeric_limits<double>::infinity();
  for (const Slice& slice : load.slices) {
    if (slice.part != Part::cpu_io || !load.capping_io) continue;
    guests_[slice.guest].io_headroom =
        std::isfinite(level) ? level * system_weight / slice.asked : 1 + spare / slice.asked;
  }
}

void Compute::expect_finish(const Host& host, const Slice& slice) {
  GuestLoad& guest = guests_[slice.guest];
  schedule_.local.cancel(guest.finish);
  const Duration left = from_seconds(guest.work_left * core_speed(view_.guests[slice.guest], host) / slice.got);
  guest.finish = schedule_.local.add(schedule_.now + left, guest.done);
}

void Compute::settle(const Host& host) {
  const Duration interval = schedule_.now - std::exchange(hosts_[host.id].since, schedule_.now);
  if (interval == Duration()) return;
  const HostModel& model = *host.model;
  EnergyLedger& energy = accounts_.hosts[host.id].energy;
  switch (host.state) {
    case HostState::on:
      return bill_running(host, interval);
    case HostState::booting:
      return accounts_.charge(energy, Part::host_transition, model.boot.power * interval);
    case HostState::shutting_down:
      return accounts_.charge(energy, Part::host_transition, model.shutdown.power * interval);
    default:
      if (model.off_power > Watts()) accounts_.charge(energy, Part::host_off, model.off_power * interval);
  }
}

void Compute::bill_running(const Host& host, Duration interval) {
  HostLoad& load = hosts_[host.id];
  Accounts::OfHost& account = accounts_.hosts[host.id];
  const SpeedState& state = host.model->states[load.speed_state];
  const double seconds = to_seconds(interval);
  load.on_in_step += interval;
  account.on += interval;
  if (load.overloaded) account.overloaded += interval;
  accounts_.charge(account.energy, Part::host_idle, state.power.idle() * interval);
  if (load.slices.empty()) return;

  // The platform says how much the host did, and the slices say for whom. Each part costs the rise in power above
  // the parts before it.
  std::array<double, part_names.size()> mips{};
  std::array<Joules, part_names.size()> per_mips{};
  double total = 0;
  for (const Slice& slice : load.slices) {
    mips[static_cast<std::size_t>(slice.part)] += slice.got;
    total += slice.got;
  }
  const double delivered = platform_.load(host.id) / host.model->capacity();
  account.load_seconds += delivered * seconds;
  double below = 0;
  for (const Part part : {Part::cpu_compute, Part::cpu_io, Part::cpu_migration}) {
    const auto index = static_cast<std::size_t>(part);
    if (mips[index] <= 0) continue;
    const double above = below + mips[index] / total * delivered / state.speed.value;
    const Joules energy = (state.power.at(above) - state.power.at(below)) * interval;
    accounts_.charge(account.energy, part, energy);
    per_mips[index] = energy / mips[index];
    below = above;
  }
  for (const Slice& slice : load.slices) {
    Accounts::OfGuest& tenant = accounts_.guests[slice.guest];
    tenant.energy[slice.part] += per_mips[static_cast<std::size_t>(slice.part)] * slice.got;
    if (slice.part != Part::cpu_compute) continue;
    GuestLoad& guest = guests_[slice.guest];
    tenant.asked += slice.asked * seconds;
    tenant.got += slice.got * seconds;
    tenant.lost_to_migration += slice.asked * (1 - guest.pace) * seconds;
    if (guest.work_left <= 0) continue;
    const double work = slice.got / core_speed(view_.guests[slice.guest], host) * seconds;
    guest.work_left = std::max(guest.work_left - work, 1e-12);
    work_done_ += work;
  }
}

}  // namespace iowatt
