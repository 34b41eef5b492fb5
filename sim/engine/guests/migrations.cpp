// The start and the end of a move. migration_rounds.cpp has what lies between.
#include "sim/engine/guests/migrations.h"

#include <algorithm>
#include <utility>

#include "sim/engine/state/shortage.h"

namespace iowatt::engine {

bool Migrations::begin(Action action) {
  ClusterView& view = run_.view;
  const GuestId id = action.guest;
  Placement& to = action.placement;
  if (action.copy_rate && !(action.copy_rate->value >= 1))
    return refuse(action, "its copy rate is under a byte a second");
  if (id >= view.guests.size()) return refuse(action, "there is no such guest");
  Guest& guest = view.guests[id];
  if (!guest.movable) return refuse(action, moves_.contains(id) ? "it is moving already" : "it is not running");
  if (!ledger_.reserve(guest, to)) return refuse(action, shortage_at(guest, to, view));
  Placement from = view.placement_of(guest);
  if (from.host == to.host && from.devices == to.devices && from.mirrors == to.mirrors) return true;
  guest.movable = false;
  ++view.hosts[from.host].moves;
  ++view.hosts[to.host].moves;
  run_.journal.add(Event::Kind::move_start, guest, to, action.reason);
  const Duration ready = power_.wake(to, guest);
  Move& move = moves_[id] = {.guest = id,
                             .from = std::move(from),
                             .to = std::move(to),
                             .copy_rate = action.copy_rate ? action.copy_rate : run_.scenario.migration.copy_rate,
                             .reason = std::move(action.reason),
                             .settled = ready};
  for (std::size_t i = 0; run_.scenario.io && i < guest.volumes.size(); ++i) {
    const Volume& volume = view.volumes[guest.volumes[i]];
    for (const std::optional<DeviceId>& device : {std::optional(move.to.devices[i]), move.to.mirrors[i]}) {
      if (device && !holds(move.from, i, *device))
        move.copies.push_back({.volume = volume.id, .to = *device, .dirty = volume.size});
    }
  }
  move.timer = run_.schedule.completions.add(
      ready, [this, &move] { move.copies.empty() ? plan_next_round(move) : start_round(move); });
  return true;
}

bool Migrations::refuse(const Action& action, std::string_view reason) {
  static const Guest unknown;
  const std::vector<Guest>& guests = run_.view.guests;
  run_.journal.add(Event::Kind::refusal, action.guest < guests.size() ? guests[action.guest] : unknown,
                   action.placement, both_reasons(reason, action.reason));
  return false;
}

void Migrations::settle() {
  for (auto& [id, move] : moves_) settle(move);
}

void Migrations::settle(Move& move) {
  if (run_.now() <= move.settled) return;
  const Duration interval = run_.now() - std::exchange(move.settled, run_.now());
  Accounts& accounts = run_.accounts;
  accounts.migrations.time += interval;
  if (std::ranges::any_of(move.copies, [](const Copy& copy) { return copy.channel != nullptr; }))
    accounts.migrations.copy_time += interval;
  if (move.stopped) {
    accounts.migrations.downtime += interval;
    accounts.guests[move.guest].downtime += interval;
  }
  if (move.reserved_left <= 0) return;
  const double rate = reserved_rate(move).value;
  const double sent =
      rate * (to_seconds(interval) + 1e-9) >= move.reserved_left ? move.reserved_left : rate * to_seconds(interval);
  move.reserved_left -= sent;
  accounts.migrations.memory_bytes += sent;
  accounts.network_bytes += sent;
}

void Migrations::commit(Move& move) {
  compute_.touch(move.from.host);
  compute_.touch(move.to.host);
  ledger_.commit(run_.view.guests[move.guest], move.to);
  run_.journal.add(Event::Kind::move, run_.view.guests[move.guest], move.to, move.reason);
  Accounts& accounts = run_.accounts;
  ++accounts.migrations.completed;
  ++accounts.guests[move.guest].migrations;
  accounts.migrations.of_guests += move.changes_host() ? 1 : 0;
  close(move, true);
}

void Migrations::abort(GuestId id, std::string_view reason) {
  const auto found = moves_.find(id);
  if (found == moves_.end()) return;
  ledger_.abort(run_.view.guests[id], found->second.to);
  ++run_.accounts.migrations.aborted;
  run_.journal.add(Event::Kind::move_abort, run_.view.guests[id], found->second.to, reason);
  close(found->second, false);
}

void Migrations::close(Move& move, bool completed) {
  settle(move);
  run_.schedule.completions.cancel(move.timer);
  if (move.memory != nullptr) channels_.close(*move.memory);
  for (const Copy& copy : move.copies) {
    if (copy.channel != nullptr) channels_.close(*copy.channel);
  }
  set_stopped(move, false);
  set_sending_memory(move, false);
  Guest& guest = run_.view.guests[move.guest];
  guest.movable = true;
  --run_.view.hosts[move.from.host].moves;
  --run_.view.hosts[move.to.host].moves;
  for (const VolumeId id : guest.volumes) volumes_.follow(run_.view.volumes[id]);
  power_.rest(completed ? move.from : move.to);
  run_.note_other_change();
  room_freed_ = true;
  moves_.erase(guest.id);
}

void Migrations::abort_on_host(HostId host) {
  std::vector<GuestId> guests;
  for (const auto& [id, move] : moves_) {
    if (move.from.host == host || move.to.host == host) guests.push_back(id);
  }
  for (const GuestId id : guests) abort(id, run_.view.hosts[host].name + " failed");
}

void Migrations::abort_on_device(DeviceId device) {
  const std::vector<VolumeId> volumes = run_.view.devices[device].volumes;
  for (const VolumeId id : volumes) abort(run_.view.volumes[id].guest, run_.view.devices[device].name + " failed");
}

void Migrations::publish() {
  for (const auto& [id, move] : moves_) {
    Host& host = run_.view.hosts[move.to.host];
    if (move.changes_host()) host.demand += run_.view.guests[id].demand(*host.model);
  }
}

}  // namespace iowatt::engine
