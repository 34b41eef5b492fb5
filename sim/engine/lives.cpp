#include "sim/engine/lives.h"

#include <algorithm>

namespace iowatt {

Lives::Lives(const Scenario& scenario, const Inventory& inventory, Machinery& machinery, Migrations& migrations,
             Policy& policy)
    : scenario_(scenario),
      inventory_(inventory),
      machinery_(machinery),
      migrations_(migrations),
      policy_(policy),
      lives_(inventory.guests.size()) {
  if (!inventory.guests.empty()) last_due_ = inventory.guests.back().start;
}

Duration Lives::next_arrival() const {
  const std::size_t next = machinery_.view.guests.size();
  return next < lives_.size() ? inventory_.guests[next].start : never;
}

void Lives::admit() {
  ClusterView& view = machinery_.view;
  for (auto id = homeless_.begin(); id != homeless_.end();) {
    const bool placed = place(view.guests[*id]);
    machinery_.accounts.restarts += placed ? 1 : 0;
    id = placed ? homeless_.erase(id) : std::next(id);
  }
  while (next_arrival() <= machinery_.schedule.now) arrive(static_cast<GuestId>(view.guests.size()));
}

void Lives::arrive(GuestId id) {
  ClusterView& view = machinery_.view;
  Guest& guest = view.guests.emplace_back(inventory_.all.guests[id]);
  for (const VolumeId volume : guest.volumes) view.volumes.push_back(inventory_.all.volumes[volume]);
  Life& life = lives_[id];
  life.fate.stage = Fate::Stage::rejected;
  if (!place(guest)) return;
  const Duration end = inventory_.guests[id].start + inventory_.guests[id].lifetime;
  if (end >= never || life.fate.stage == Fate::Stage::left) return;
  life.departure = machinery_.schedule.boundaries.add(end, [this, id] { leave(id); });
  last_due_ = std::max(last_due_, end);
}

bool Lives::place(Guest& guest) {
  std::optional<Placement> to = policy_.place(guest, machinery_.view);
  if (!to) return false;
  if (!machinery_.ledger.reserve(guest, *to)) {
    ++machinery_.accounts.refused;
    return false;
  }
  machinery_.compute.touch(to->host);
  machinery_.ledger.commit(guest, *to);
  ++machinery_.view.revision;
  Life& life = lives_[guest.id];
  life.fate.stage = Fate::Stage::starting;
  life.fate.place = *to;
  set_awaited(life, true);
  const auto launch_here = [this, id = guest.id, tenure = life.tenure] {
    if (lives_[id].tenure == tenure) launch(id);
  };
  machinery_.schedule.boundaries.add(machinery_.power.wake(*to), launch_here);
  return true;
}

void Lives::launch(GuestId id) {
  const Guest& guest = machinery_.view.guests[id];
  const bool has_image = scenario_.io && inventory_.guests[id].group->image > Bytes();
  if (!has_image || lives_[id].fate.started) return run(id);
  machinery_.storage.start(machinery_.view.volumes[guest.volumes.back()], [this, id, tenure = lives_[id].tenure] {
    if (lives_[id].tenure == tenure) run(id);
  });
}

void Lives::run(GuestId id) {
  Guest& guest = machinery_.view.guests[id];
  Life& life = lives_[id];
  life.fate.stage = Fate::Stage::running;
  guest.movable = true;
  if (life.fate.started) {
    for (const VolumeId volume : guest.volumes) machinery_.storage.follow(machinery_.view.volumes[volume]);
  } else {
    life.fate.started = machinery_.schedule.now;
    start_io(guest);
    const GuestGroup& group = *inventory_.guests[id].group;
    if (!group.work || group.overlap || life.streams_left == 0) start_cpu(id);
  }
  review(id);
}

void Lives::start_io(const Guest& guest) {
  for (const VolumeId id : guest.volumes) {
    const VolumePlan& plan = inventory_.volumes[id];
    const Volume& volume = machinery_.view.volumes[id];
    if (scenario_.io && plan.spec->probe.io) machinery_.storage.start_probes(volume);
    if (!plan.spec->io || plan.spec->is_image) continue;
    if (plan.facts.finite && plan.facts.length < never) {
      const Duration end = machinery_.schedule.now + plan.facts.length;
      last_due_ = std::max(last_due_, end);
      const GuestPlan& owner = inventory_.guests[guest.id];
      if (!scenario_.io && !owner.group->work && owner.lifetime == never) horizon_ = std::max(horizon_, end);
    }
    if (!scenario_.io) continue;
    lives_[guest.id].streams_left += plan.facts.finite ? 1 : 0;
    machinery_.storage.start(volume, [this, id = guest.id] { stream_ended(id); });
  }
}

void Lives::start_cpu(GuestId id) {
  const GuestPlan& plan = inventory_.guests[id];
  const GuestGroup& group = *plan.group;
  if (group.work == Duration()) return;
  lives_[id].working = group.work.has_value();
  machinery_.compute.start(id, [this, id] {
    machinery_.compute.end_work(id);
    lives_[id].working = false;
    review(id);
  });
  if (group.work || plan.lifetime != never) return;
  const auto wait_for = [&](const Series* series) {
    if (series != nullptr && !series->loop) horizon_ = std::max(horizon_, machinery_.schedule.now + series->length);
  };
  wait_for(group.cpu.series(plan.instance));
  for (const ContainerSpec& container : group.containers) {
    for (std::size_t i = 0; i < container.count; ++i)
      wait_for(container.cpu.series(std::size_t{plan.instance} * container.count + i));
  }
}

void Lives::stream_ended(GuestId id) {
  Life& life = lives_[id];
  if (life.fate.stage == Fate::Stage::left || life.streams_left == 0 || --life.streams_left > 0) return;
  const GuestGroup& group = *inventory_.guests[id].group;
  if (group.work && !group.overlap) start_cpu(id);
  review(id);
}

void Lives::review(GuestId id) {
  Life& life = lives_[id];
  const GuestPlan& plan = inventory_.guests[id];
  if (life.working || life.streams_left > 0) return;
  if (!plan.group->work) return set_awaited(life, plan.lifetime != never);
  life.fate.finished_work = true;
  leave(id);
}

void Lives::vacate(Guest& guest) {
  ++lives_[guest.id].tenure;
  migrations_.abort(guest.id);
  guest.movable = false;
  const Placement& place = lives_[guest.id].fate.place = machinery_.view.placement_of(guest);
  machinery_.compute.suspend(guest.id);
  machinery_.ledger.release(guest);
  machinery_.power.rest(place);
  machinery_.revise();
}

void Lives::evict(GuestId id) {
  ClusterView& view = machinery_.view;
  Guest& guest = view.guests[id];
  if (!guest.host) return;
  vacate(guest);
  Fate& fate = lives_[id].fate;
  fate.stage = Fate::Stage::homeless;
  homeless_.insert(id);
  for (std::size_t i = 0; i < guest.volumes.size(); ++i) {
    Volume& volume = view.volumes[guest.volumes[i]];
    const Device& device = view.devices[fate.place.devices[i]];
    // Data on a store that works outlives its guest's host.
    volume.needs_store = !device.host && !device.failed ? device.id : inventory_.all.volumes[volume.id].needs_store;
    fate.started ? machinery_.storage.follow(volume) : machinery_.storage.stop(volume);
  }
}

void Lives::leave(GuestId id) {
  Guest& guest = machinery_.view.guests[id];
  Life& life = lives_[id];
  if (guest.host) vacate(guest);
  for (const VolumeId volume : guest.volumes) machinery_.storage.stop(machinery_.view.volumes[volume]);
  machinery_.schedule.boundaries.cancel(life.departure);
  homeless_.erase(id);
  life.fate.stage = Fate::Stage::left;
  life.fate.left = machinery_.schedule.now;
  set_awaited(life, false);
}

void Lives::set_awaited(Life& life, bool awaited) {
  if (std::exchange(life.awaited, awaited) != awaited) awaited ? ++awaited_ : --awaited_;
}

bool Lives::over(bool repairs_ahead) const {
  if (next_arrival() != never || awaited_ > homeless_.size()) return false;
  const auto hopeless = [&](GuestId id) {
    return lives_[id].awaited && lives_[id].streams_left == 0 && !repairs_ahead;
  };
  return awaited_ == static_cast<std::size_t>(std::ranges::count_if(homeless_, hopeless));
}

std::vector<Fate> Lives::fates() const {
  std::vector<Fate> fates;
  fates.reserve(machinery_.view.guests.size());
  for (const Guest& guest : machinery_.view.guests) {
    Fate& fate = fates.emplace_back(lives_[guest.id].fate);
    if (guest.host) fate.place = machinery_.view.placement_of(guest);
  }
  return fates;
}

}  // namespace iowatt
