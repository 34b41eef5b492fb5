#include "sim/engine/guests/life_cycle.h"

#include <algorithm>
#include <functional>
#include <tuple>
#include <utility>

#include "core/error.h"

namespace iowatt::engine {
namespace {

/// By when the requests of a paced stream that ends by a count have surely all fallen due, however long its pauses are.
/// 0 for any other stream.
Duration time_to_reach_count(const StreamFacts& facts) {
  if (facts.total_bytes == Bytes() || facts.length < never || !facts.declared || facts.declared->iops <= 0) return {};
  const double requests = static_cast<double>(facts.total_bytes.value) / facts.declared->mean_size();
  constexpr double longest_s = 1e9;
  return from_seconds(std::min(longest_s, (2 * requests + 20) / facts.declared->iops));
}

}  // namespace

GuestLifeCycle::GuestLifeCycle(const scenario::Scenario& scenario, const scenario::Inventory& inventory,
                               ClusterState& state, EventQueue& changes, Policy& policy, HostPower& power,
                               CpuScheduler& cpu, VolumeIo& volumes, SloMonitor& slo_monitor, Migrations& migrations,
                               Journal& journal, PlacementAccounts& accounts)
    : scenario_(scenario),
      inventory_(inventory),
      state_(state),
      changes_(changes),
      policy_(policy),
      power_(power),
      cpu_(cpu),
      volumes_(volumes),
      slo_monitor_(slo_monitor),
      migrations_(migrations),
      journal_(journal),
      accounts_(accounts),
      lives_(inventory.guests.size()) {
  if (!lives_.empty()) last_due_ = inventory.guests.back().start;
}

Duration GuestLifeCycle::next_arrival() const {
  const std::size_t next = view_.guests.size();
  return next < lives_.size() ? inventory_.guests[next].start : never;
}

void GuestLifeCycle::admit() {
  if (std::exchange(room_freed_, false)) offer_again();
  while (next_arrival() <= view_.now) {
    std::vector<GuestId> batch = list_arrivals();
    if (batch.size() > 1) batch = in_policy_order(batch);
    for (const GuestId id : batch) arrive(id);
  }
}

std::vector<GuestId> GuestLifeCycle::list_arrivals() {
  std::vector<GuestId> batch = {static_cast<GuestId>(view_.guests.size())};
  const auto is_due = [this](GuestId id) { return id < lives_.size() && inventory_.guests[id].start <= view_.now; };
  while (policy_.takes_batches && is_due(batch.back() + 1)) batch.push_back(batch.back() + 1);
  state_.add_arrivals(batch.size());
  return batch;
}

std::vector<GuestId> GuestLifeCycle::in_policy_order(const std::vector<GuestId>& batch) {
  std::vector<GuestId> order = policy_.plan_batch(batch, view_);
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
    const Guest& guest = view_.guests[*id];
    const bool restart = lives_[*id].final_state.placed;
    Bytes storage;
    for (const VolumeId volume : guest.volumes) storage += view_.volumes[volume].size;
    const std::tuple signature(guest.group, guest.cores, guest.memory, storage);
    const bool placed = (restart || !refused.contains(signature)) && place(guest);
    if (!placed && !restart) refused.insert(signature);
    accounts_.restarts += placed && restart ? 1 : 0;
    id = placed ? unplaced_.erase(id) : std::next(id);
  }
}

void GuestLifeCycle::arrive(GuestId id) {
  const Guest& guest = view_.guests[id];
  journal_.add({Event::Kind::arrival, guest.name});
  if (!place(guest)) {
    if (scenario_.when_full == scenario::Scenario::WhenFull::reject) return;
    lives_[id].final_state.stage = FinalState::Stage::waiting;
    unplaced_.insert(id);
    lives_[id].unplaced_since = view_.now;
    set_awaited(lives_[id], true);
  }
  set_service(guest, SloMonitor::Service::down);
}

bool GuestLifeCycle::place(const Guest& guest) {
  std::optional<Placement> to = policy_.place(guest, view_);
  const std::string reason = std::exchange(policy_.reason, {});
  Duration hosts_ready;
  const auto boot_hosts = [&] {
    journal_.add(Event::Kind::placement, guest, *to, reason);
    hosts_ready = power_.wake(*to, guest);
  };
  if (!to || !state_.place(guest.id, *to, std::cref(boot_hosts))) {
    accounts_.refused += to ? 1 : 0;
    note_no_place(guest, to, reason);
    return false;
  }
  Life& life = lives_[guest.id];
  life.final_state.stage = FinalState::Stage::starting;
  life.final_state.place = *to;
  life.told_to_wait = false;
  set_awaited(life, true);
  // A guest that has waited for room has its whole lifetime from now.
  const Duration end = std::min(never, view_.now + inventory_.guests[guest.id].lifetime);
  life.launch = changes_.add(hosts_ready, [this, id = guest.id] { launch(id); });
  if (!std::exchange(life.final_state.placed, true) && end != never) {
    life.departure = changes_.add(end, [this, id = guest.id] { leave(id); });
    last_due_ = std::max(last_due_, end);
  }
  return true;
}

void GuestLifeCycle::note_no_place(const Guest& guest, const std::optional<Placement>& refused,
                                   const std::string& of_policy) {
  Life& life = lives_[guest.id];
  const bool waits = life.final_state.placed || scenario_.when_full != scenario::Scenario::WhenFull::reject;
  const Event::Kind kind = waits ? Event::Kind::wait : Event::Kind::rejection;
  const bool is_news = !std::exchange(life.told_to_wait, true);
  std::string reason;
  if ((refused || is_news) && journal_.keeps(kind))
    reason = both_reasons(refused ? shortage_at(guest, *refused, view_) : shortage_.of(guest, view_), of_policy);
  if (refused) journal_.add(Event::Kind::refusal, guest, *refused, reason);
  if (is_news) journal_.add({.kind = kind, .guest = guest.name, .reason = reason});
}

Duration GuestLifeCycle::present_lately(const Life& life) const {
  if (!life.present_since) return {};
  return std::max(Duration(), view_.now - std::max(*life.present_since, scenario_.warm_up));
}

void GuestLifeCycle::set_service(const Guest& guest, SloMonitor::Service service) {
  Life& life = lives_[guest.id];
  life.final_state.present += present_lately(life);
  life.present_since = service == SloMonitor::Service::up ? std::optional(view_.now) : std::nullopt;
  for (const VolumeId volume : guest.volumes) slo_monitor_.set_service(view_.volumes[volume], service);
}

void GuestLifeCycle::launch(GuestId id) {
  const Guest& guest = view_.guests[id];
  const bool has_image = scenario_.io && inventory_.guests[id].group->image > Bytes();
  if (!has_image || lives_[id].final_state.started) return run(id);
  set_service(guest, SloMonitor::Service::excused);
  volumes_.start(view_.volumes[guest.volumes.back()], [this, id](bool /*failed*/) { run(id); });
}

void GuestLifeCycle::run(GuestId id) {
  const Guest& guest = view_.guests[id];
  Life& life = lives_[id];
  life.final_state.stage = FinalState::Stage::running;
  state_.set_running(id);
  if (life.final_state.started || view_.now > inventory_.guests[id].start)
    journal_.add({Event::Kind::start, guest.name, view_.hosts[*guest.host].name});
  set_service(guest, SloMonitor::Service::up);
  cpu_.set_pace(id, 1);
  if (life.final_state.started) {
    for (const VolumeId volume : guest.volumes) volumes_.follow(view_.volumes[volume]);
  } else {
    life.final_state.started = view_.now;
    start_io(guest);
    const scenario::GuestGroup& group = *inventory_.guests[id].group;
    if (!group.work || group.overlap || life.streams_left == 0) start_cpu(id);
  }
  review(id);
}

void GuestLifeCycle::start_io(const Guest& guest) {
  const bool with_io = scenario_.io;
  for (const VolumeId id : guest.volumes) {
    const scenario::VolumePlan& plan = inventory_.volumes[id];
    const Volume& volume = view_.volumes[id];
    if (with_io && plan.spec->probe.io) volumes_.start_probes(volume);
    if (!plan.spec->io || plan.spec->is_image) continue;
    if (plan.facts.finite && plan.facts.length < never) {
      const Duration end = view_.now + plan.facts.length;
      last_due_ = std::max(last_due_, end);
      const scenario::GuestPlan& owner = inventory_.guests[guest.id];
      if (!with_io && !owner.group->work && owner.lifetime == never) horizon_ = std::max(horizon_, end);
    }
    if (!with_io) continue;
    last_due_ = std::max(last_due_, std::min(never, view_.now + time_to_reach_count(plan.facts)));
    lives_[guest.id].streams_left += plan.facts.finite ? 1 : 0;
    volumes_.start(volume, [this, id = guest.id](bool failed) { stream_ended(id, failed); });
  }
}

void GuestLifeCycle::start_cpu(GuestId id) {
  const scenario::GuestPlan& plan = inventory_.guests[id];
  const scenario::GuestGroup& group = *plan.group;
  if (group.work == Duration()) return;
  lives_[id].working = group.work.has_value();
  cpu_.start(id, [this, id] {
    lives_[id].working = false;
    review(id);
  });
  if (group.work || plan.lifetime != never) return;
  each_cpu_trace(plan, [&](const series::Series& series) {
    if (!series.loop) horizon_ = std::max(horizon_, view_.now + series.length);
  });
}

void GuestLifeCycle::stream_ended(GuestId id, bool failed) {
  Life& life = lives_[id];
  life.final_state.lost_requests |= failed;
  if (--life.streams_left > 0) return;
  const scenario::GuestGroup& group = *inventory_.guests[id].group;
  if (group.work && !group.overlap) start_cpu(id);
  review(id);
}

void GuestLifeCycle::review(GuestId id) {
  Life& life = lives_[id];
  const scenario::GuestPlan& plan = inventory_.guests[id];
  if (life.working || life.streams_left > 0) return;
  if (!plan.group->work) return set_awaited(life, plan.lifetime != never);
  life.final_state.finished_work = true;
  leave(id);
}

void GuestLifeCycle::vacate(const Guest& guest) {
  changes_.cancel(lives_[guest.id].launch);
  migrations_.abort(guest.id, "the guest lost or left its place");
  const Placement& place = lives_[guest.id].final_state.place = view_.placement_of(guest);
  // Until it runs again it computes nothing, even on a host that is on and waits for a mirror's.
  cpu_.set_pace(guest.id, 0);
  state_.remove(guest.id);
  power_.rest(place);
  note_room_freed();
}

void GuestLifeCycle::evict(GuestId id, std::string_view reason) {
  const Guest& guest = view_.guests[id];
  if (!guest.host) return;
  journal_.add(Event::Kind::eviction, guest, view_.placement_of(guest), reason);
  vacate(guest);
  set_service(guest, SloMonitor::Service::down);
  FinalState& final_state = lives_[id].final_state;
  final_state.stage = FinalState::Stage::evicted;
  unplaced_.insert(id);
  lives_[id].unplaced_since = view_.now;
  for (std::size_t i = 0; i < guest.volumes.size(); ++i) {
    const Volume& volume = view_.volumes[guest.volumes[i]];
    const Device& device = view_.devices[final_state.place.devices[i]];
    // Data on a store that works outlives its guest's host.
    const bool survives = !device.host && !device.failed;
    state_.require_store(volume.id, survives ? device.id : inventory_.all.volumes[volume.id].needs_store);
    final_state.started ? volumes_.follow(volume) : volumes_.stop(volume);
  }
}

void GuestLifeCycle::leave(GuestId id) {
  const Guest& guest = view_.guests[id];
  Life& life = lives_[id];
  journal_.add({.kind = Event::Kind::departure,
                .guest = guest.name,
                .host = guest.host ? view_.hosts[*guest.host].name : std::string_view(),
                .reason = life.final_state.finished_work ? "its work has ended" : "its lifetime is over"});
  if (guest.host) vacate(guest);
  set_service(guest, SloMonitor::Service::down);
  for (const VolumeId volume : guest.volumes) {
    slo_monitor_.close(view_.volumes[volume]);
    volumes_.stop(view_.volumes[volume]);
  }
  changes_.cancel(life.departure);
  unplaced_.erase(id);
  life.final_state.stage = FinalState::Stage::left;
  life.final_state.left = view_.now;
  set_awaited(life, false);
}

void GuestLifeCycle::set_awaited(Life& life, bool awaited) {
  if (std::exchange(life.awaited, awaited) != awaited) awaited ? ++awaited_ : --awaited_;
}

bool GuestLifeCycle::over(const MayGetPlace& may_get_place) const {
  if (any_to_admit() || next_arrival() != never || awaited_ > unplaced_.size()) return false;
  const auto only_waits = [&](GuestId id) {
    // An open loop runs out as its requests fail. A closed one waits for its guest.
    const auto runs_out = [&](VolumeId volume) {
      const io::IoStream* stream = volumes_.stream(volume);
      return stream != nullptr && stream->plan().facts.finite && stream->plan().facts.pacing.depth == 0;
    };
    return lives_[id].awaited && std::ranges::none_of(view_.guests[id].volumes, runs_out);
  };
  return awaited_ == static_cast<std::size_t>(std::ranges::count_if(unplaced_, only_waits)) &&
         !awaits_place(may_get_place);
}

bool GuestLifeCycle::awaits_place(const MayGetPlace& may_get_place) const {
  return std::ranges::any_of(unplaced_, [&](GuestId id) {
    return lives_[id].awaited && may_get_place(view_.guests[id], lives_[id].unplaced_since);
  });
}

std::vector<FinalState> GuestLifeCycle::final_states() const {
  std::vector<FinalState> final_states;
  final_states.reserve(view_.guests.size());
  for (const Guest& guest : view_.guests) {
    FinalState& final_state = final_states.emplace_back(lives_[guest.id].final_state);
    final_state.present += present_lately(lives_[guest.id]);
    if (guest.host) final_state.place = view_.placement_of(guest);
    const Duration work = inventory_.guests[guest.id].group->work.value_or(Duration());
    final_state.work_left = cpu_.work_left(guest.id).value_or(to_seconds(work));
  }
  return final_states;
}

}  // namespace iowatt::engine
