#include "sim/engine/hosts/cpu_scheduler.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace iowatt::engine {

CpuScheduler::CpuScheduler(const scenario::Inventory& inventory, const ClusterState& state, EventQueue& completions,
                           io::IoModel& io_model, Meters& meters, CpuAccounts& accounts, EnergyAccounts& energy)
    : Observer(state),
      view_(state.view()),
      completions_(completions),
      io_model_(io_model),
      loads_(inventory),
      meter_(view_, io_model, loads_, meters, accounts, energy),
      plans_(view_.hosts.size()),
      job_done_(inventory.guests.size()) {
  for (const Host& host : view_.hosts) io_model.set_host_model(host.id, host.model);
}

void CpuScheduler::before_host_change(HostId host) {
  meter_.bill(view_.hosts[host]);
  if (!std::exchange(plans_[host].stale, true)) stale_.push_back(host);
}

void CpuScheduler::start(GuestId id, std::function<void()> done) {
  const Guest& guest = view_.guests[id];
  if (guest.host) before_host_change(*guest.host);
  loads_.start(guest, view_.now);
  job_done_[id] = std::move(done);
}

void CpuScheduler::set_pace(GuestId id, double pace) {
  if (loads_.guest(id).pace != pace) before_host_change(*view_.guests[id].host);
  loads_.guest(id).pace = pace;
}

void CpuScheduler::set_migration_load(HostId host, GuestId guest, double mips) {
  before_host_change(host);
  auto& migrations = loads_.host(host).migrations;
  std::erase_if(migrations, [&](const auto& entry) { return entry.first == guest; });
  if (mips > 0) migrations.emplace_back(guest, mips);
}

void CpuScheduler::count_stream(GuestId id, int change) {
  if (const auto host = view_.guests[id].host) before_host_change(*host);
  loads_.guest(id).streams += change;
}

std::optional<double> CpuScheduler::cores_wanted(HostId host, GuestId id) {
  CpuLoads::OfGuest& guest = loads_.guest(id);
  if (!guest.started) return std::nullopt;
  if (view_.now < guest.demand.to) return guest.demand.at(view_.now);
  const CpuDemand demand = loads_.demand_from(id, view_.now);
  // The stretch before is needed until it has been billed.
  if (loads_.host(host).billed_until == view_.now) guest.demand = demand;
  return demand.at_start;
}

void CpuScheduler::flush() {
  for (const HostId host : stale_) plan_ahead(view_.hosts[host]);
  stale_.clear();
}

/// A host with neither I/O nor jobs needs no plan: nothing that its guests do concerns anyone else.
void CpuScheduler::plan_ahead(const Host& host) {
  HostPlan& plan = plans_[host.id];
  plan.stale = false;
  completions_.cancel(std::exchange(plan.review, {}));
  const auto with_io = std::ranges::count_if(host.guests, [this](GuestId id) { return loads_.guest(id).streams > 0; });
  const bool any_job = std::ranges::any_of(host.guests, [this](GuestId id) { return loads_.guest(id).working; });
  if (host.state != HostState::on || (with_io == 0 && !any_job)) return;

  Duration next = loads_.renew_demands(host, view_.now);
  loads_.list_tenants(host, view_.now, next == never ? view_.now : next, false, shares_);
  if (with_io > 0) {
    const double for_all = loads_.host(host.id).io_limit = shares_.left_for_greedy(static_cast<double>(with_io));
    const io::CpuOffer offer{for_all, with_io > 1 ? shares_.left_for_greedy(1) : for_all, host.model->mips};
    io_model_.set_cpu(host.id, offer);
    io_model_.set_computing(host.id, offer.each < host.model->mips ? std::optional(shares_.users()) : std::nullopt);
  }
  if (any_job) next = std::min(next, earliest_finish(host, next));
  plan.review = completions_.add(next, [this, id = host.id] { review(id); });
}

/// Jobs finish just then if I/O takes nothing from them and no demand is on a slope. Otherwise they are nearer to their
/// end at that time, and the next guess is closer.
Duration CpuScheduler::earliest_finish(const Host& host, Duration steady_until) {
  shares_.share();
  const bool sloping = std::ranges::any_of(shares_.tenants(), [](const auto& tenant) { return tenant.rise != 0; });
  Duration earliest = steady_until;
  for (const HostShares::Tenant& tenant : shares_.tenants()) {
    const CpuLoads::OfGuest& guest = loads_.guest(tenant.guest);
    if (tenant.part != Part::cpu_compute || !guest.working) continue;
    const double mips = sloping ? (tenant.asked + std::abs(tenant.rise) / 2) * tenant.usable : tenant.got;
    if (guest.work_left <= 0) return view_.now;
    if (mips <= 0) continue;
    const Duration needed = from_seconds(guest.work_left * guest.speed_on(host) / mips);
    earliest = std::min(earliest, view_.now + std::max(1_us, needed));
  }
  return earliest;
}

void CpuScheduler::review(HostId host) {
  before_host_change(host);
  std::vector<GuestId> finished;
  for (const GuestId id : view_.hosts[host].guests) {
    CpuLoads::OfGuest& guest = loads_.guest(id);
    // Times are whole nanoseconds, so a job that has less than one left has finished.
    if (!guest.working || guest.work_left > 1e-9 * guest.cores) continue;
    guest.working = false;
    guest.demand = {};
    finished.push_back(id);
  }
  for (const GuestId id : finished) job_done_[id]();
}

}  // namespace iowatt::engine
