#include "sim/engine/state/capacity.h"

#include <algorithm>

#include "core/error.h"

namespace iowatt::engine {

std::optional<Placement> CapacityLedger::current(const Guest& guest) const {
  return guest.host ? std::optional(view_.placement_of(guest)) : std::nullopt;
}

std::vector<HostId> CapacityLedger::hosts_of(const Placement& placement) const {
  std::vector<HostId> hosts = {placement.host};
  for (const std::optional<DeviceId>& mirror : placement.mirrors) {
    if (mirror) hosts.push_back(*view_.devices[*mirror].host);
  }
  return hosts;
}

bool CapacityLedger::has_room(const Guest& guest, const Placement& to, std::size_t index, DeviceId id) const {
  if (id >= view_.devices.size()) return false;
  const Device& device = view_.devices[id];
  const Volume& volume = view_.volumes[guest.volumes[index]];
  Bytes needed = ClusterView::room_needed(volume, device);
  for (std::size_t i = 0; i < index; ++i) {
    if (holds(to, i, id)) needed += ClusterView::room_needed(view_.volumes[guest.volumes[i]], device);
  }
  return ClusterView::suits(volume, device) && needed <= device.free();
}

bool CapacityLedger::choose_mirror(const Guest& guest, Placement& to, std::size_t index) const {
  const Volume& volume = view_.volumes[guest.volumes[index]];
  std::optional<DeviceId>& mirror = to.mirrors[index];
  if (volume.storage != StorageClass::mirrored) return !mirror;
  const auto will_do = [&](DeviceId id) { return has_room(guest, to, index, id) && view_.devices[id].host != to.host; };
  if (mirror) return will_do(*mirror);
  for (const std::optional<DeviceId>& held : {volume.mirror, volume.device}) {
    if (held && will_do(*held)) return (mirror = held).has_value();
  }
  const auto merit = [&](const Device& device) {
    return std::tuple(view_.hosts[*device.host].running(),
                      device.sheet->kind == view_.devices[to.devices[index]].sheet->kind, device.free());
  };
  for (const Device& device : view_.devices) {
    if (will_do(device.id) && (!mirror || merit(device) > merit(view_.devices[*mirror]))) mirror = device.id;
  }
  return mirror.has_value();
}

bool CapacityLedger::reserve(const Guest& guest, Placement& to) {
  const std::size_t count = guest.volumes.size();
  if (to.host >= view_.hosts.size() || to.devices.size() != count || to.mirrors.size() > count) return false;
  if (!ClusterView::fits(guest, view_.hosts[to.host])) return false;
  to.mirrors.resize(count);
  for (std::size_t i = 0; i < count; ++i) {
    if (!has_room(guest, to, i, to.devices[i]) || view_.devices[to.devices[i]].host.value_or(to.host) != to.host)
      return false;
    if (!choose_mirror(guest, to, i)) return false;
  }
  book(guest, to, current(guest), true);
  return true;
}

void CapacityLedger::commit(Guest& guest, const Placement& to) {
  if (guest.host) book(guest, view_.placement_of(guest), to, false);
  if (guest.host != to.host) {
    if (guest.host) std::erase(view_.hosts[*guest.host].guests, guest.id);
    view_.hosts[to.host].guests.push_back(guest.id);
  }
  guest.host = to.host;
  for (std::size_t i = 0; i < guest.volumes.size(); ++i) {
    view_.volumes[guest.volumes[i]].device = to.devices[i];
    view_.volumes[guest.volumes[i]].mirror = to.mirrors[i];
  }
}

void CapacityLedger::abort(const Guest& guest, const Placement& to) { book(guest, to, current(guest), false); }

void CapacityLedger::release(Guest& guest) {
  book(guest, view_.placement_of(guest), std::nullopt, false);
  std::erase(view_.hosts[*guest.host].guests, guest.id);
  guest.host.reset();
  for (const VolumeId id : guest.volumes) view_.volumes[id].device = view_.volumes[id].mirror = std::nullopt;
}

void CapacityLedger::book(const Guest& guest, const Placement& place, const std::optional<Placement>& other,
                          bool take) {
  if (!other || other->host != place.host) {
    Host& host = view_.hosts[place.host];
    const double sign = take ? 1 : -1;
    const std::uint32_t guests = take ? ++holdings_[host.id].guests : --holdings_[host.id].guests;
    host.reserved_memory = take ? host.reserved_memory + guest.memory : host.reserved_memory - guest.memory;
    host.reserved_cores = guests > 0 ? host.reserved_cores + sign * guest.cores : 0;
    host.demand = guests > 0 ? std::max(0.0, host.demand + sign * guest.demand(*host.model)) : 0;
    if (host.reserved_memory > host.memory_limit || host.reserved_cores > host.core_limit + 1e-6) {
      throw RunError("the host " + host.name + " was given more than it has");
    }
  }
  for (std::size_t i = 0; i < guest.volumes.size(); ++i) {
    for (const std::optional<DeviceId>& device : {std::optional(place.devices[i]), place.mirrors[i]}) {
      if (device && !(other && holds(*other, i, *device)))
        book_volume(view_.volumes[guest.volumes[i]], view_.devices[*device], take);
    }
  }
}

void CapacityLedger::book_volume(const Volume& volume, Device& device, bool take) {
  if (take) {
    device.reserved += volume.size;
    device.volumes.push_back(volume.id);
  } else {
    device.reserved -= volume.size;
    std::erase(device.volumes, volume.id);
  }
  if (device.host) take ? ++holdings_[*device.host].volumes : --holdings_[*device.host].volumes;
  if (device.reserved > device.capacity) throw RunError("the drive " + device.name + " was given more than it has");
}

}  // namespace iowatt::engine
