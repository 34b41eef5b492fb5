#include "sim/engine/guests/migrations.h"

#include <utility>
#include <vector>

#include "sim/engine/state/shortage.h"

namespace iowatt::engine {

Refusal Migrations::begin(GuestId id, Placement to, std::optional<Bandwidth> copy_rate, std::string reason) {
  if (copy_rate && !(copy_rate->value >= 1)) return "its copy rate is under a byte a second";
  if (id >= view_.guests.size()) return "there is no such guest";
  const Guest& guest = view_.guests[id];
  if (!guest.movable) return of(id) != nullptr ? "it is moving already" : "it is not running";
  const ClusterState::Reservation reservation = state_.begin_migration(id, to);
  if (reservation == ClusterState::Reservation::does_not_fit) return shortage_at(guest, to, view_);
  if (reservation == ClusterState::Reservation::already_there) return std::nullopt;
  journal_.add(Event::Kind::migration_start, guest, to, reason);
  const Duration ready = power_.wake(to, guest);
  under_way_[id] = std::make_unique<Migration>(parts_, id, std::move(to), copy_rate, ready,
                                               [this, id, reason = std::move(reason)] { commit(id, reason); });
  return std::nullopt;
}

void Migrations::settle() {
  for (const auto& [id, migration] : under_way_) migration->settle();
}

void Migrations::commit(GuestId id, std::string_view reason) {
  const Migration& migration = *of(id);
  state_.commit_migration(id);
  journal_.add(Event::Kind::migration, view_.guests[id], migration.to(), reason);
  ++parts_.accounts.completed;
  ++parts_.accounts.guests[id].completed;
  parts_.accounts.of_guests += migration.changes_host() ? 1 : 0;
  close(id, migration.from());
}

void Migrations::abort(GuestId id, std::string_view reason) {
  const Migration* migration = of(id);
  if (migration == nullptr) return;
  state_.abort_migration(id);
  ++parts_.accounts.aborted;
  journal_.add(Event::Kind::migration_abort, view_.guests[id], migration->to(), reason);
  close(id, migration->to());
}

void Migrations::close(GuestId id, const Placement& vacated) {
  under_way_.at(id)->end();
  for (const VolumeId volume : view_.guests[id].volumes) parts_.volumes.follow(view_.volumes[volume]);
  power_.rest(vacated);
  room_freed_ = true;
  under_way_.erase(id);
}

void Migrations::abort_on_host(HostId host) {
  std::vector<GuestId> guests;
  for (const auto& [id, migration] : under_way_) {
    if (migration->from().host == host || migration->to().host == host) guests.push_back(id);
  }
  for (const GuestId id : guests) abort(id, view_.hosts[host].name + " failed");
}

void Migrations::abort_on_device(DeviceId device) {
  const std::vector<VolumeId> volumes = view_.devices[device].volumes;
  for (const VolumeId id : volumes) abort(view_.volumes[id].guest, view_.devices[device].name + " failed");
}

}  // namespace iowatt::engine
