#include "sim/engine/guests/life_cycle.h"

#include <algorithm>
#include <utility>

#include "core/error.h"

namespace iowatt::engine {

GuestLifeCycle::GuestLifeCycle(RunState& run, Policy& policy, CapacityLedger& ledger, HostPower& power,
                               Compute& compute, VolumeIo& volumes, SloMonitor& slo_monitor, Migrations& migrations)
    : run_(run),
      policy_(policy),
      ledger_(ledger),
      power_(power),
      compute_(compute),
      volumes_(volumes),
      slo_monitor_(slo_monitor),
      migrations_(migrations),
      lives_(run.inventory.guests.size()) {
  if (!lives_.empty()) last_due_ = run.inventory.guests.back().start;
}

Duration GuestLifeCycle::next_arrival() const {
  const std::size_t next = run_.view.guests.size();
  return next < lives_.size() ? run_.inventory.guests[next].start : never;
}

void GuestLifeCycle::admit() {
  if (std::exchange(room_freed_, false)) offer_again();
  while (next_arrival() <= run_.now()) {
    std::vector<GuestId> batch = {list_next_guest()};
    while (policy_.takes_batches && next_arrival() <= run_.now()) batch.push_back(list_next_guest());
    for (const GuestId id : batch.size() > 1 ? in_policy_order(batch) : batch) arrive(id);
  }
}

GuestId GuestLifeCycle::list_next_guest() {
  ClusterView& view = run_.view;
  const Guest& guest = view.guests.emplace_back(run_.inventory.all.guests[view.guests.size()]);
  for (const VolumeId volume : guest.volumes) view.volumes.push_back(run_.inventory.all.volumes[volume]);
  return guest.id;
}

std::vector<GuestId> GuestLifeCycle::in_policy_order(const std::vector<GuestId>& batch) {
  run_.note_other_change();
  std::vector<GuestId> order = policy_.plan_batch(batch, run_.view);
  if (order.empty()) return batch;
  std::vector<GuestId> sorted = order;
  std::ranges::sort(sorted);
  if (sorted != batch) throw RunError("the policy's order for a batch must name each of its guests once, and no other");
  return order;
}

/// Where one waiting guest finds no room, the like ones behind it are not offered either.
void GuestLifeCycle::offer_again() {
  std::set<std::tuple<std::uint32_t, double, Bytes, Bytes>> refused;
  for (auto id = unplaced_.begin(); id != unplaced_.end();) {
    Guest& guest = run_.view.guests[*id];
    const bool restart = lives_[*id].final_state.placed;
    Bytes storage;
    for (const VolumeId volume : guest.volumes) storage += run_.view.volumes[volume].size;
    const std::tuple signature(guest.group, guest.cores, guest.memory, storage);
    const bool placed = (restart || !refused.contains(signature)) && place(guest);
    if (!placed && !restart) refused.insert(signature);
    run_.accounts.restarts += placed && restart ? 1 : 0;
    id = placed ? unplaced_.erase(id) : std::next(id);
  }
}

void GuestLifeCycle::arrive(GuestId id) {
  Guest& guest = run_.view.guests[id];
  run_.journal.add({Event::Kind::arrival, guest.name});
  if (!place(guest)) {
    if (run_.scenario.when_full == scenario::Scenario::WhenFull::reject) return;
    lives_[id].final_state.stage = FinalState::Stage::waiting;
    unplaced_.insert(id);
    set_awaited(lives_[id], true);
  }
  set_service(guest, SloMonitor::Service::down);
}

bool GuestLifeCycle::place(Guest& guest) {
  std::optional<Placement> to = policy_.place(guest, run_.view);
  const std::string reason = std::exchange(policy_.reason, {});
  if (!to || !ledger_.reserve(guest, *to)) {
    run_.accounts.refused += to ? 1 : 0;
    note_no_place(guest, to, reason);
    return false;
  }
  run_.journal.add(Event::Kind::placement, guest, *to, reason);
  compute_.touch(to->host);
  ledger_.commit(guest, *to);
  run_.note_placement();
  Life& life = lives_[guest.id];
  life.final_state.stage = FinalState::Stage::starting;
  life.final_state.place = *to;
  life.told_to_wait = false;
  set_awaited(life, true);
  // A guest that has waited for room has its whole lifetime from now.
  const Duration end = std::min(never, run_.now() + run_.inventory.guests[guest.id].lifetime);
  life.launch = run_.schedule.changes.add(power_.wake(*to, guest), [this, id = guest.id] { launch(id); });
  if (!std::exchange(life.final_state.placed, true) && end != never) {
    life.departure = run_.schedule.changes.add(end, [this, id = guest.id] { leave(id); });
    last_due_ = std::max(last_due_, end);
  }
  return true;
}

void GuestLifeCycle::note_no_place(const Guest& guest, const std::optional<Placement>& refused,
                                   const std::string& of_policy) {
  Life& life = lives_[guest.id];
  const bool waits = life.final_state.placed || run_.scenario.when_full != scenario::Scenario::WhenFull::reject;
  const Event::Kind kind = waits ? Event::Kind::wait : Event::Kind::rejection;
  const bool is_news = !std::exchange(life.told_to_wait, true);
  std::string reason;
  if ((refused || is_news) && run_.journal.keeps(kind))
    reason =
        both_reasons(refused ? shortage_at(guest, *refused, run_.view) : shortage_.of(guest, run_.view), of_policy);
  if (refused) run_.journal.add(Event::Kind::refusal, guest, *refused, reason);
  if (is_news) run_.journal.add({.kind = kind, .guest = guest.name, .reason = reason});
}

void GuestLifeCycle::set_service(const Guest& guest, SloMonitor::Service service) {
  std::optional<Duration>& since = lives_[guest.id].present_since;
  if (since) run_.accounts.guests[guest.id].present += run_.now() - *since;
  since = service == SloMonitor::Service::up ? std::optional(run_.now()) : std::nullopt;
  for (const VolumeId volume : guest.volumes) slo_monitor_.set_service(run_.view.volumes[volume], service);
}

void GuestLifeCycle::launch(GuestId id) {
  const Guest& guest = run_.view.guests[id];
  const bool has_image = run_.scenario.io && run_.inventory.guests[id].group->image > Bytes();
  if (!has_image || lives_[id].final_state.started) return run(id);
  set_service(guest, SloMonitor::Service::excused);
  volumes_.start(run_.view.volumes[guest.volumes.back()], [this, id](bool /*failed*/) { run(id); });
}

void GuestLifeCycle::run(GuestId id) {
  Guest& guest = run_.view.guests[id];
  Life& life = lives_[id];
  life.final_state.stage = FinalState::Stage::running;
  guest.movable = true;
  if (life.final_state.started || run_.now() > run_.inventory.guests[id].start)
    run_.journal.add({Event::Kind::start, guest.name, run_.view.hosts[*guest.host].name});
  set_service(guest, SloMonitor::Service::up);
  compute_.set_pace(id, 1);
  if (life.final_state.started) {
    for (const VolumeId volume : guest.volumes) volumes_.follow(run_.view.volumes[volume]);
  } else {
    life.final_state.started = run_.now();
    start_io(guest);
    const scenario::GuestGroup& group = *run_.inventory.guests[id].group;
    if (!group.work || group.overlap || life.streams_left == 0) start_cpu(id);
  }
  review(id);
}

void GuestLifeCycle::start_io(const Guest& guest) {
  const bool with_io = run_.scenario.io;
  for (const VolumeId id : guest.volumes) {
    const scenario::VolumePlan& plan = run_.inventory.volumes[id];
    const Volume& volume = run_.view.volumes[id];
    if (with_io && plan.spec->probe.io) volumes_.start_probes(volume);
    if (!plan.spec->io || plan.spec->is_image) continue;
    if (plan.facts.finite && plan.facts.length < never) {
      const Duration end = run_.now() + plan.facts.length;
      last_due_ = std::max(last_due_, end);
      const scenario::GuestPlan& owner = run_.inventory.guests[guest.id];
      if (!with_io && !owner.group->work && owner.lifetime == never) horizon_ = std::max(horizon_, end);
    }
    if (!with_io) continue;
    lives_[guest.id].streams_left += plan.facts.finite ? 1 : 0;
    volumes_.start(volume, [this, id = guest.id](bool failed) { stream_ended(id, failed); });
  }
}

void GuestLifeCycle::start_cpu(GuestId id) {
  const scenario::GuestPlan& plan = run_.inventory.guests[id];
  const scenario::GuestGroup& group = *plan.group;
  if (group.work == Duration()) return;
  lives_[id].working = group.work.has_value();
  compute_.start(id, [this, id] {
    lives_[id].working = false;
    review(id);
  });
  if (group.work || plan.lifetime != never) return;
  each_cpu_trace(plan, [&](const series::Series& series) {
    if (!series.loop) horizon_ = std::max(horizon_, run_.now() + series.length);
  });
}

void GuestLifeCycle::stream_ended(GuestId id, bool failed) {
  Life& life = lives_[id];
  life.final_state.lost_requests |= failed;
  if (--life.streams_left > 0) return;
  const scenario::GuestGroup& group = *run_.inventory.guests[id].group;
  if (group.work && !group.overlap) start_cpu(id);
  review(id);
}

void GuestLifeCycle::review(GuestId id) {
  Life& life = lives_[id];
  const scenario::GuestPlan& plan = run_.inventory.guests[id];
  if (life.working || life.streams_left > 0) return;
  if (!plan.group->work) return set_awaited(life, plan.lifetime != never);
  life.final_state.finished_work = true;
  leave(id);
}

void GuestLifeCycle::vacate(Guest& guest) {
  run_.schedule.changes.cancel(lives_[guest.id].launch);
  migrations_.abort(guest.id, "the guest lost or left its place");
  guest.movable = false;
  const Placement& place = lives_[guest.id].final_state.place = run_.view.placement_of(guest);
  compute_.touch(place.host);
  // Until it runs again it computes nothing, even on a host that is on and waits for a mirror's.
  compute_.set_pace(guest.id, 0);
  ledger_.release(guest);
  power_.rest(place);
  run_.note_other_change();
  note_room_freed();
}

void GuestLifeCycle::evict(GuestId id, std::string_view reason) {
  ClusterView& view = run_.view;
  Guest& guest = view.guests[id];
  if (!guest.host) return;
  run_.journal.add(Event::Kind::eviction, guest, view.placement_of(guest), reason);
  vacate(guest);
  set_service(guest, SloMonitor::Service::down);
  FinalState& final_state = lives_[id].final_state;
  final_state.stage = FinalState::Stage::evicted;
  unplaced_.insert(id);
  for (std::size_t i = 0; i < guest.volumes.size(); ++i) {
    Volume& volume = view.volumes[guest.volumes[i]];
    const Device& device = view.devices[final_state.place.devices[i]];
    // Data on a store that works outlives its guest's host.
    volume.needs_store = !device.host && !device.failed ? device.id : run_.inventory.all.volumes[volume.id].needs_store;
    final_state.started ? volumes_.follow(volume) : volumes_.stop(volume);
  }
}

void GuestLifeCycle::leave(GuestId id) {
  Guest& guest = run_.view.guests[id];
  Life& life = lives_[id];
  run_.journal.add({.kind = Event::Kind::departure,
                    .guest = guest.name,
                    .host = guest.host ? run_.view.hosts[*guest.host].name : std::string_view(),
                    .reason = life.final_state.finished_work ? "its work has ended" : "its lifetime is over"});
  if (guest.host) vacate(guest);
  set_service(guest, SloMonitor::Service::down);
  for (const VolumeId volume : guest.volumes) {
    slo_monitor_.close(run_.view.volumes[volume]);
    volumes_.stop(run_.view.volumes[volume]);
  }
  run_.schedule.changes.cancel(life.departure);
  unplaced_.erase(id);
  life.final_state.stage = FinalState::Stage::left;
  life.final_state.left = run_.now();
  set_awaited(life, false);
}

void GuestLifeCycle::set_awaited(Life& life, bool awaited) {
  if (std::exchange(life.awaited, awaited) != awaited) awaited ? ++awaited_ : --awaited_;
}

bool GuestLifeCycle::over(bool repairs_ahead) const {
  if (any_to_admit() || next_arrival() != never || awaited_ > unplaced_.size()) return false;
  const auto hopeless = [&](GuestId id) {
    // An open loop runs out as its requests fail. A closed one waits for its guest.
    const auto runs_out = [&](VolumeId volume) {
      const io::IoStream* stream = volumes_.stream(volume);
      return stream != nullptr && stream->plan().facts.finite && stream->plan().facts.pacing.depth == 0;
    };
    return lives_[id].awaited && !repairs_ahead && std::ranges::none_of(run_.view.guests[id].volumes, runs_out);
  };
  return awaited_ == static_cast<std::size_t>(std::ranges::count_if(unplaced_, hopeless));
}

void GuestLifeCycle::settle() {
  for (const Guest& guest : run_.view.guests) {
    std::optional<Duration>& since = lives_[guest.id].present_since;
    if (since) run_.accounts.guests[guest.id].present += run_.now() - std::exchange(*since, run_.now());
  }
}

std::vector<FinalState> GuestLifeCycle::final_states() const {
  std::vector<FinalState> final_states;
  final_states.reserve(run_.view.guests.size());
  for (const Guest& guest : run_.view.guests) {
    FinalState& final_state = final_states.emplace_back(lives_[guest.id].final_state);
    if (guest.host) final_state.place = run_.view.placement_of(guest);
    const Duration work = run_.inventory.guests[guest.id].group->work.value_or(Duration());
    final_state.work_left = compute_.work_left(guest.id).value_or(to_seconds(work));
  }
  return final_states;
}

}  // namespace iowatt::engine
