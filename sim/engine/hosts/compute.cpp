// What changes on the hosts, and what lies ahead for them. compute_billing.cpp has what they have done.
#include "sim/engine/hosts/compute.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace iowatt::engine {

Compute::Compute(RunState& run, io::IoModel& io_model)
    : run_(run), io_model_(io_model), hosts_(run.view.hosts.size()), guests_(run.inventory.guests.size()) {
  for (const Host& host : run.view.hosts) io_model.set_host_model(host.id, host.model);
}

void Compute::start(GuestId id, std::function<void()> done) {
  const Guest& guest = run_.view.guests[id];
  if (guest.host) touch(*guest.host);
  const scenario::GuestPlan& plan = run_.inventory.guests[id];
  GuestLoad& load = guests_[id];
  load.started = true;
  load.origin = run_.now();
  load.demand = CpuDemand::starting(run_.now(), plan, guest.cores, load.origin);
  load.core_speed = guest.mips;
  load.cores = guest.cores;
  load.weight = guest.cores * plan.group->cpu_weight;
  load.includes_io = plan.group->cpu.includes_io;
  load.working = plan.group->work.has_value();
  load.work_left = to_seconds(plan.group->work.value_or(Duration()));
  load.done = std::move(done);
}

void Compute::set_pace(GuestId id, double pace) {
  if (guests_[id].pace != pace) touch(*run_.view.guests[id].host);
  guests_[id].pace = pace;
}

void Compute::set_migration_load(HostId host, GuestId guest, double mips) {
  touch(host);
  std::erase_if(hosts_[host].migrations, [&](const auto& entry) { return entry.first == guest; });
  if (mips > 0) hosts_[host].migrations.emplace_back(guest, mips);
}

void Compute::count_stream(GuestId id, int change) {
  if (const auto host = run_.view.guests[id].host) touch(*host);
  guests_[id].streams += change;
}

std::optional<double> Compute::cores_wanted(HostId host, GuestId id) {
  GuestLoad& guest = guests_[id];
  if (!guest.started) return std::nullopt;
  if (run_.now() < guest.demand.to) return guest.demand.at(run_.now());
  const CpuDemand demand =
      CpuDemand::starting(run_.now(), run_.inventory.guests[id], guest.cores, guest.origin, guest.demand.next_sample);
  // The stretch before is needed until it has been billed.
  if (hosts_[host].since == run_.now()) guest.demand = demand;
  return demand.at_start;
}

void Compute::touch(HostId host) {
  settle(run_.view.hosts[host]);
  if (!std::exchange(hosts_[host].touched, true)) touched_.push_back(host);
}

void Compute::flush() {
  for (const HostId host : touched_) plan_ahead(run_.view.hosts[host]);
  touched_.clear();
}

/// A host with neither I/O nor jobs needs no plan: nothing that its guests do concerns anyone else.
void Compute::plan_ahead(const Host& host) {
  HostLoad& load = hosts_[host.id];
  load.touched = false;
  run_.schedule.completions.cancel(std::exchange(load.review, {}));
  const auto with_io = std::ranges::count_if(host.guests, [this](GuestId id) { return guests_[id].streams > 0; });
  const bool any_job = std::ranges::any_of(host.guests, [this](GuestId id) { return guests_[id].working; });
  if (host.state != HostState::on || (with_io == 0 && !any_job)) return;

  Duration next = renew_demands(host, run_.now());
  list_parties(host, run_.now(), next == never ? run_.now() : next, false);
  if (with_io > 0) {
    load.io_limit = shares_.left_for_greedy(static_cast<double>(with_io));
    const io::CpuOffer offer{load.io_limit, with_io > 1 ? shares_.left_for_greedy(1) : load.io_limit, host.model->mips};
    io_model_.set_cpu(host.id, offer);
    io_model_.set_computing(host.id, offer.each < host.model->mips ? std::optional(shares_.users()) : std::nullopt);
  }
  if (any_job) next = std::min(next, earliest_finish(host, next));
  load.review = run_.schedule.completions.add(next, [this, id = host.id] { review(id); });
}

/// Jobs finish just then if I/O takes nothing from them and no demand is on a slope. Otherwise they are nearer to their
/// end at that time, and the next guess is closer.
Duration Compute::earliest_finish(const Host& host, Duration steady_until) {
  shares_.share();
  const bool sloping = std::ranges::any_of(shares_.parties(), [](const auto& party) { return party.rise != 0; });
  Duration earliest = steady_until;
  for (const HostShares::Party& party : shares_.parties()) {
    const GuestLoad& guest = guests_[party.guest];
    if (party.part != Part::cpu_compute || !guest.working) continue;
    const double mips = sloping ? (party.asked + std::abs(party.rise) / 2) * party.usable : party.got;
    const double speed = guest.core_speed > 0 ? guest.core_speed : host.model->mips;
    if (guest.work_left <= 0) return run_.now();
    if (mips > 0)
      earliest = std::min(earliest, run_.now() + std::max(1_us, from_seconds(guest.work_left * speed / mips)));
  }
  return earliest;
}

void Compute::review(HostId host) {
  touch(host);
  std::vector<GuestId> finished;
  for (const GuestId id : run_.view.hosts[host].guests) {
    GuestLoad& guest = guests_[id];
    // Times are whole nanoseconds.
    if (!guest.working || guest.work_left > 1e-9 * guest.cores) continue;
    guest.working = false;
    guest.demand = {};
    finished.push_back(id);
  }
  for (const GuestId id : finished) guests_[id].done();
}

}  // namespace iowatt::engine
