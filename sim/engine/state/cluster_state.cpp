#include "sim/engine/state/cluster_state.h"

#include <utility>

namespace iowatt::engine {

ClusterState::ClusterState(const scenario::Inventory& inventory)
    : inventory_(inventory),
      view_{.hosts = inventory.all.hosts, .devices = inventory.all.devices, .stores = inventory.all.stores},
      sites_(inventory.sites.size()),
      broken_(inventory.drives.size()) {
  view_.guests.reserve(inventory.all.guests.size());
  view_.volumes.reserve(inventory.all.volumes.size());
  for (Site site = 0; site < sites_.size(); ++site) sites_[site].on = inventory.sites[site].store.has_value();
  for (DriveIndex drive = 0; drive < inventory.drives.size(); ++drive) {
    OfSite& site = sites_[inventory.drives[drive].site];
    if (site.drives++ == 0) site.first_drive = drive;
  }
}

void ClusterState::answer_queries(std::function<std::vector<Request>(VolumeId)> recent_requests,
                                  std::function<RunSoFar()> so_far) {
  view_.recent_requests = std::move(recent_requests);
  view_.so_far = std::move(so_far);
}

void ClusterState::add_arrivals(std::size_t count) {
  if (count > 1) revise();
  for (std::size_t i = 0; i < count; ++i) {
    const Guest& guest = view_.guests.emplace_back(inventory_.all.guests[view_.guests.size()]);
    for (const VolumeId volume : guest.volumes) view_.volumes.push_back(inventory_.all.volumes[volume]);
  }
}

bool ClusterState::place(GuestId guest, Placement& to, const std::function<void()>& boot_hosts) {
  if (!ledger_.reserve(view_.guests[guest], to)) return false;
  const std::uint64_t revision = view_.revision;
  before_host_change(to.host);
  ledger_.commit(view_.guests[guest], to);
  boot_hosts();
  view_.revision = revision + 1;
  return true;
}

void ClusterState::remove(GuestId id) {
  Guest& guest = revise().guests[id];
  before_host_change(*guest.host);
  guest.movable = false;
  ledger_.release(guest);
}

ClusterState::Reservation ClusterState::begin_migration(GuestId id, Placement& to) {
  Guest& guest = view_.guests[id];
  if (!ledger_.reserve(guest, to)) return Reservation::does_not_fit;
  const Placement from = view_.placement_of(guest);
  if (from.host == to.host && from.devices == to.devices && from.mirrors == to.mirrors)
    return Reservation::already_there;
  revise();
  guest.movable = false;
  ++view_.hosts[from.host].moves;
  ++view_.hosts[to.host].moves;
  destinations_[id] = to;
  return Reservation::made;
}

Placement ClusterState::end_migration(GuestId id) {
  Guest& guest = revise().guests[id];
  Placement to = std::move(destinations_.at(id));
  destinations_.erase(id);
  guest.movable = true;
  --view_.hosts[*guest.host].moves;
  --view_.hosts[to.host].moves;
  return to;
}

void ClusterState::commit_migration(GuestId guest) {
  before_host_change(*view_.guests[guest].host);
  before_host_change(destinations_.at(guest).host);
  ledger_.commit(view_.guests[guest], end_migration(guest));
}

void ClusterState::abort_migration(GuestId guest) { ledger_.abort(view_.guests[guest], end_migration(guest)); }

void ClusterState::add_incoming_demands() {
  for (const auto& [id, to] : destinations_) {
    const Guest& guest = view_.guests[id];
    Host& host = view_.hosts[to.host];
    if (guest.host != to.host) host.demand += guest.demand(*host.model);
  }
}

void ClusterState::set_host_state(HostId host, HostState state) {
  before_host_change(host);
  revise().hosts[host].state = state;
  set_site_on(host, state == HostState::on);
}

void ClusterState::set_node_on(Site node, bool on) {
  for (Observer* observer : observers_) observer->before_node_change(node);
  revise();
  set_site_on(node, on);
}

void ClusterState::set_drive_broken(DriveIndex drive, bool broken) {
  revise();
  broken_[drive] = broken;
  after_drive_change(drive);
}

void ClusterState::set_site_on(Site site, bool on) {
  OfSite& state = sites_[site];
  if (std::exchange(state.on, on) == on) return;
  for (std::uint32_t i = 0; i < state.drives; ++i) after_drive_change(state.first_drive + i);
}

void ClusterState::before_host_change(HostId host) {
  for (Observer* observer : observers_) observer->before_host_change(host);
}

void ClusterState::after_drive_change(DriveIndex drive) {
  for (Observer* observer : observers_) observer->after_drive_change(drive, drive_on(drive));
}

}  // namespace iowatt::engine
