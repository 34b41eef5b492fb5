#include "sim/engine/lives.h"

#include <algorithm>
#include <utility>

#include "core/error.h"

namespace iowatt {

Lives::Lives(RunState& run, Policy& policy, CapacityLedger& ledger, HostPower& power, Compute& compute,
             VolumeIo& volumes, Judge& judge, Migrations& migrations)
    : run_(run),
      policy_(policy),
      ledger_(ledger),
      power_(power),
      compute_(compute),
      volumes_(volumes),
      judge_(judge),
      migrations_(migrations),
      lives_(run.inventory.guests.size()) {
  if (!lives_.empty()) last_due_ = run.inventory.guests.back().start;
}

Duration Lives::next_arrival() const {
  const std::size_t next = run_.view.guests.size();
  return next < lives_.size() ? run_.inventory.guests[next].start : never;
}

void Lives::admit() {
  if (std::exchange(room_freed_, false)) offer_again();
  while (next_arrival() <= run_.now()) {
    std::vector<GuestId> batch = {list_next_guest()};
    while (policy_.takes_batches && next_arrival() <= run_.now()) batch.push_back(list_next_guest());
    for (const GuestId id : batch.size() > 1 ? in_policy_order(batch) : batch) arrive(id);
  }
}

GuestId Lives::list_next_guest() {
  ClusterView& view = run_.view;
  const Guest& guest = view.guests.emplace_back(run_.inventory.all.guests[view.guests.size()]);
  for (const VolumeId volume : guest.volumes) view.volumes.push_back(run_.inventory.all.volumes[volume]);
  return guest.id;
}

std::vector<GuestId> Lives::in_policy_order(const std::vector<GuestId>& batch) {
  run_.note_other_change();
  std::vector<GuestId> order = policy_.plan_batch(batch, run_.view);
  if (order.empty()) return batch;
  std::vector<GuestId> sorted = order;
  std::ranges::sort(sorted);
  if (sorted != batch) throw RunError("the policy's order for a batch must name each of its guests once, and no other");
  return order;
}

/// Where one waiting guest finds no room, the like ones behind it are not offered either.
void Lives::offer_again() {
  std::set<std::tuple<std::uint32_t, double, Bytes, Bytes>> refused;
  for (auto id = unplaced_.begin(); id != unplaced_.end();) {
    Guest& guest = run_.view.guests[*id];
    const bool restart = lives_[*id].fate.placed;
    Bytes storage;
    for (const VolumeId volume : guest.volumes) storage += run_.view.volumes[volume].size;
    const std::tuple likeness(guest.group, guest.cores, guest.memory, storage);
    const bool placed = (restart || !refused.contains(likeness)) && place(guest);
    if (!placed && !restart) refused.insert(likeness);
    run_.accounts.restarts += placed && restart ? 1 : 0;
    id = placed ? unplaced_.erase(id) : std::next(id);
  }
}

void Lives::arrive(GuestId id) {
  Guest& guest = run_.view.guests[id];
  run_.journal.add({Event::Kind::arrival, guest.name});
  if (!place(guest)) {
    if (run_.scenario.when_full == Scenario::WhenFull::reject) return;
    lives_[id].fate.stage = Fate::Stage::waiting;
    unplaced_.insert(id);
    set_awaited(lives_[id], true);
  }
  set_service(guest, Judge::Service::down);
}

bool Lives::place(Guest& guest) {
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
  life.fate.stage = Fate::Stage::starting;
  life.fate.place = *to;
  life.told_to_wait = false;
  set_awaited(life, true);
  // A guest that has waited for room has its whole lifetime from now.
  const Duration end = std::min(never, run_.now() + run_.inventory.guests[guest.id].lifetime);
  life.launch = run_.schedule.changes.add(power_.wake(*to, guest), [this, id = guest.id] { launch(id); });
  if (!std::exchange(life.fate.placed, true) && end != never) {
    life.departure = run_.schedule.changes.add(end, [this, id = guest.id] { leave(id); });
    last_due_ = std::max(last_due_, end);
  }
  return true;
}

void Lives::note_no_place(const Guest& guest, const std::optional<Placement>& refused, const std::string& of_policy) {
  Life& life = lives_[guest.id];
  const bool waits = life.fate.placed || run_.scenario.when_full != Scenario::WhenFull::reject;
  const Event::Kind kind = waits ? Event::Kind::wait : Event::Kind::rejection;
  const bool is_news = !std::exchange(life.told_to_wait, true);
  std::string reason;
  if ((refused || is_news) && run_.journal.keeps(kind))
    reason =
        both_reasons(refused ? shortage_at(guest, *refused, run_.view) : shortage_.of(guest, run_.view), of_policy);
  if (refused) run_.journal.add(Event::Kind::refusal, guest, *refused, reason);
  if (is_news) run_.journal.add({.kind = kind, .guest = guest.name, .reason = reason});
}

void Lives::set_service(const Guest& guest, Judge::Service service) {
  std::optional<Duration>& since = lives_[guest.id].present_since;
  if (since) run_.accounts.guests[guest.id].present += run_.now() - *since;
  since = service == Judge::Service::up ? std::optional(run_.now()) : std::nullopt;
  for (const VolumeId volume : guest.volumes) judge_.set_service(run_.view.volumes[volume], service);
}

void Lives::launch(GuestId id) {
  const Guest& guest = run_.view.guests[id];
  const bool has_image = run_.scenario.io && run_.inventory.guests[id].group->image > Bytes();
  if (!has_image || lives_[id].fate.started) return run(id);
  set_service(guest, Judge::Service::excused);
  volumes_.start(run_.view.volumes[guest.volumes.back()], [this, id](bool /*failed*/) { run(id); });
}

void Lives::run(GuestId id) {
  Guest& guest = run_.view.guests[id];
  Life& life = lives_[id];
  life.fate.stage = Fate::Stage::running;
  guest.movable = true;
  if (life.fate.started || run_.now() > run_.inventory.guests[id].start)
    run_.journal.add({Event::Kind::start, guest.name, run_.view.hosts[*guest.host].name});
  set_service(guest, Judge::Service::up);
  compute_.set_pace(id, 1);
  if (life.fate.started) {
    for (const VolumeId volume : guest.volumes) volumes_.follow(run_.view.volumes[volume]);
  } else {
    life.fate.started = run_.now();
    start_io(guest);
    const GuestGroup& group = *run_.inventory.guests[id].group;
    if (!group.work || group.overlap || life.streams_left == 0) start_cpu(id);
  }
  review(id);
}

void Lives::start_io(const Guest& guest) {
  const bool with_io = run_.scenario.io;
  for (const VolumeId id : guest.volumes) {
    const VolumePlan& plan = run_.inventory.volumes[id];
    const Volume& volume = run_.view.volumes[id];
    if (with_io && plan.spec->probe.io) volumes_.start_probes(volume);
    if (!plan.spec->io || plan.spec->is_image) continue;
    if (plan.facts.finite && plan.facts.length < never) {
      const Duration end = run_.now() + plan.facts.length;
      last_due_ = std::max(last_due_, end);
      const GuestPlan& owner = run_.inventory.guests[guest.id];
      if (!with_io && !owner.group->work && owner.lifetime == never) horizon_ = std::max(horizon_, end);
    }
    if (!with_io) continue;
    lives_[guest.id].streams_left += plan.facts.finite ? 1 : 0;
    volumes_.start(volume, [this, id = guest.id](bool failed) { stream_ended(id, failed); });
  }
}

void Lives::start_cpu(GuestId id) {
  const GuestPlan& plan = run_.inventory.guests[id];
  const GuestGroup& group = *plan.group;
  if (group.work == Duration()) return;
  lives_[id].working = group.work.has_value();
  compute_.start(id, [this, id] {
    lives_[id].working = false;
    review(id);
  });
  if (group.work || plan.lifetime != never) return;
  each_cpu_trace(plan, [&](const Series& series) {
    if (!series.loop) horizon_ = std::max(horizon_, run_.now() + series.length);
  });
}

void Lives::stream_ended(GuestId id, bool failed) {
  Life& life = lives_[id];
  life.fate.lost_requests |= failed;
  if (--life.streams_left > 0) return;
  const GuestGroup& group = *run_.inventory.guests[id].group;
  if (group.work && !group.overlap) start_cpu(id);
  review(id);
}

void Lives::review(GuestId id) {
  Life& life = lives_[id];
  const GuestPlan& plan = run_.inventory.guests[id];
  if (life.working || life.streams_left > 0) return;
  if (!plan.group->work) return set_awaited(life, plan.lifetime != never);
  life.fate.finished_work = true;
  leave(id);
}

void Lives::vacate(Guest& guest) {
  run_.schedule.changes.cancel(lives_[guest.id].launch);
  migrations_.abort(guest.id, "the guest lost or left its place");
  guest.movable = false;
  const Placement& place = lives_[guest.id].fate.place = run_.view.placement_of(guest);
  compute_.touch(place.host);
  // Until it runs again it computes nothing, even on a host that is on and waits for a mirror's.
  compute_.set_pace(guest.id, 0);
  ledger_.release(guest);
  power_.rest(place);
  run_.note_other_change();
  note_room_freed();
}

void Lives::evict(GuestId id, std::string_view reason) {
  ClusterView& view = run_.view;
  Guest& guest = view.guests[id];
  if (!guest.host) return;
  run_.journal.add(Event::Kind::eviction, guest, view.placement_of(guest), reason);
  vacate(guest);
  set_service(guest, Judge::Service::down);
  Fate& fate = lives_[id].fate;
  fate.stage = Fate::Stage::homeless;
  unplaced_.insert(id);
  for (std::size_t i = 0; i < guest.volumes.size(); ++i) {
    Volume& volume = view.volumes[guest.volumes[i]];
    const Device& device = view.devices[fate.place.devices[i]];
    // Data on a store that works outlives its guest's host.
    volume.needs_store = !device.host && !device.failed ? device.id : run_.inventory.all.volumes[volume.id].needs_store;
    fate.started ? volumes_.follow(volume) : volumes_.stop(volume);
  }
}

void Lives::leave(GuestId id) {
  Guest& guest = run_.view.guests[id];
  Life& life = lives_[id];
  run_.journal.add({.kind = Event::Kind::departure,
                    .guest = guest.name,
                    .host = guest.host ? run_.view.hosts[*guest.host].name : std::string_view(),
                    .reason = life.fate.finished_work ? "its work has ended" : "its lifetime is over"});
  if (guest.host) vacate(guest);
  set_service(guest, Judge::Service::down);
  for (const VolumeId volume : guest.volumes) {
    judge_.close(run_.view.volumes[volume]);
    volumes_.stop(run_.view.volumes[volume]);
  }
  run_.schedule.changes.cancel(life.departure);
  unplaced_.erase(id);
  life.fate.stage = Fate::Stage::left;
  life.fate.left = run_.now();
  set_awaited(life, false);
}

void Lives::set_awaited(Life& life, bool awaited) {
  if (std::exchange(life.awaited, awaited) != awaited) awaited ? ++awaited_ : --awaited_;
}

bool Lives::over(bool repairs_ahead) const {
  if (any_to_admit() || next_arrival() != never || awaited_ > unplaced_.size()) return false;
  const auto hopeless = [&](GuestId id) {
    // An open loop runs out as its requests fail. A closed one waits for its guest.
    const auto runs_out = [&](VolumeId volume) {
      const IoStream* stream = volumes_.stream(volume);
      return stream != nullptr && stream->plan().facts.finite && stream->plan().facts.pacing.depth == 0;
    };
    return lives_[id].awaited && !repairs_ahead && std::ranges::none_of(run_.view.guests[id].volumes, runs_out);
  };
  return awaited_ == static_cast<std::size_t>(std::ranges::count_if(unplaced_, hopeless));
}

void Lives::settle() {
  for (const Guest& guest : run_.view.guests) {
    std::optional<Duration>& since = lives_[guest.id].present_since;
    if (since) run_.accounts.guests[guest.id].present += run_.now() - std::exchange(*since, run_.now());
  }
}

std::vector<Fate> Lives::fates() const {
  std::vector<Fate> fates;
  fates.reserve(run_.view.guests.size());
  for (const Guest& guest : run_.view.guests) {
    Fate& fate = fates.emplace_back(lives_[guest.id].fate);
    if (guest.host) fate.place = run_.view.placement_of(guest);
    const Duration work = run_.inventory.guests[guest.id].group->work.value_or(Duration());
    fate.work_left = compute_.work_left(guest.id).value_or(to_seconds(work));
  }
  return fates;
}

}  // namespace iowatt
