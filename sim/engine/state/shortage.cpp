#include "sim/engine/state/shortage.h"

#include <fmt/core.h>

#include <algorithm>

#include "sim/engine/state/capacity.h"

namespace iowatt::engine {
namespace {

double free_cores(const Host& host) { return std::max(0.0, host.core_limit - host.reserved_cores); }
Bytes free_memory(const Host& host) { return host.memory_limit - host.reserved_memory; }
bool has_cores(const Guest& guest, const Host& host) { return guest.cores <= free_cores(host) + 1e-9; }

std::string shortage_on_host(const Guest& guest, const Host& host) {
  if (host.state == HostState::failed) return "the host has failed";
  if (guest.needs_host.value_or(host.id) != host.id) return "it is tied to another host";
  if (!has_cores(guest, host))
    return fmt::format("short of cores: it needs {:g}, and the host has {:g} free", guest.cores, free_cores(host));
  return fmt::format("short of memory: it needs {}, and the host has {} free", rounded(guest.memory),
                     rounded(free_memory(host)));
}

/// Empty if the guest's volume number `index` can have a copy there.
std::string shortage_on_device(const Guest& guest, const Placement& place, std::size_t index, DeviceId id,
                               const ClusterView& view) {
  if (id >= view.devices.size()) return "there is no such device";
  const Device& device = view.devices[id];
  const Volume& volume = view.volumes[guest.volumes[index]];
  if (device.failed) return device.name + " has failed";
  if (!ClusterView::suits(volume, device))
    return fmt::format("{} is not the kind of storage that {} needs", device.name, volume.name);
  Bytes needed = ClusterView::room_needed(volume, device);
  for (std::size_t i = 0; i < index; ++i) {
    if (holds(place, i, id)) needed += ClusterView::room_needed(view.volumes[guest.volumes[i]], device);
  }
  if (needed <= device.free()) return "";
  return fmt::format("short of storage space: it needs {} on {}, which has {} free", rounded(needed), device.name,
                     rounded(device.free()));
}

/// Of the hosts that have the cores and the memory.
std::string shortage_of_storage(const Guest& guest, std::span<const Host* const> hosts, const ClusterView& view) {
  for (const Host* host : hosts) {
    if (view.place_on(guest, *host, [](const Volume&, const Device&, Bytes) { return 0.0; }))
      return fmt::format("the policy declined, though {} had room", host->name);
  }
  for (const VolumeId id : guest.volumes) {
    const Volume& volume = view.volumes[id];
    std::optional<Bytes> most;
    for (const Host* host : hosts) {
      for (const DeviceId candidate : view.candidates(volume, *host)) {
        const Device& device = view.devices[candidate];
        if (ClusterView::suits(volume, device)) most = std::max(most.value_or(Bytes()), device.free());
      }
    }
    if (!most) return "short of storage: no working drive within reach is of the kind that it needs";
    if (*most < volume.size)
      return fmt::format("short of storage space: a volume needs {}, and the most free within reach is {}",
                         rounded(volume.size), rounded(*most));
  }
  return "short of storage space: no one host has room for all its volumes";
}

std::string shortage_in_fleet(const Guest& guest, const ClusterView& view) {
  std::optional<double> cores;
  Bytes memory;
  std::vector<const Host*> fitting;
  for (const Host& host : view.hosts) {
    if (host.state == HostState::failed || guest.needs_host.value_or(host.id) != host.id) continue;
    cores = std::max(cores.value_or(0), free_cores(host));
    memory = std::max(memory, free_memory(host));
    if (ClusterView::fits(guest, host)) fitting.push_back(&host);
  }
  if (!fitting.empty()) return shortage_of_storage(guest, fitting, view);
  if (!cores) return guest.needs_host ? "the host that it is tied to has failed" : "every host has failed";
  const char* where = guest.needs_host ? "its own host has" : "the most on any host is";
  const bool enough_cores = guest.cores <= *cores + 1e-9;
  if (!enough_cores && guest.memory > memory) {
    return fmt::format("short of cores and memory: it needs {:g} and {}, and {} {:g} and {} free", guest.cores,
                       rounded(guest.memory), where, *cores, rounded(memory));
  }
  if (!enough_cores) return fmt::format("short of cores: it needs {:g}, and {} {:g} free", guest.cores, where, *cores);
  if (guest.memory > memory)
    return fmt::format("short of memory: it needs {}, and {} {} free", rounded(guest.memory), where, rounded(memory));
  return fmt::format("short of cores or memory: no one host has both {:g} and {} free", guest.cores,
                     rounded(guest.memory));
}

}  // namespace

std::string shortage_at(const Guest& guest, const Placement& place, const ClusterView& view) {
  const std::size_t count = guest.volumes.size();
  if (place.host >= view.hosts.size()) return "there is no such host";
  if (place.devices.size() != count || place.mirrors.size() > count) return "it needs one device for each volume";
  if (!ClusterView::fits(guest, view.hosts[place.host])) return shortage_on_host(guest, view.hosts[place.host]);
  Placement whole = place;
  whole.mirrors.resize(count);
  for (std::size_t i = 0; i < count; ++i) {
    if (std::string reason = shortage_on_device(guest, whole, i, whole.devices[i], view); !reason.empty())
      return reason;
    const Device& device = view.devices[whole.devices[i]];
    if (device.host.value_or(place.host) != place.host) return device.name + " is in another host";
    if (!whole.mirrors[i]) continue;
    if (view.volumes[guest.volumes[i]].storage != StorageClass::mirrored)
      return "a volume that is not mirrored has a mirror";
    if (std::string reason = shortage_on_device(guest, whole, i, *whole.mirrors[i], view); !reason.empty())
      return reason;
    if (view.devices[*whole.mirrors[i]].host == place.host) return "a mirror must be in another host";
  }
  return "short of storage space: no other host has room for its mirror";
}

const std::string& FleetShortage::of(const Guest& guest, const ClusterView& view) {
  const auto same_volume = [&](VolumeId a, VolumeId b) {
    return view.volumes[a].size == view.volumes[b].size && view.volumes[a].needs_store == view.volumes[b].needs_store;
  };
  const Guest& last = view.guests[last_guest_.value_or(guest.id)];
  const bool known = last_guest_ && last_revision_ == view.revision && last.group == guest.group &&
                     last.cores == guest.cores && last.memory == guest.memory && last.needs_host == guest.needs_host &&
                     std::ranges::equal(last.volumes, guest.volumes, same_volume);
  if (!known) last_reason_ = shortage_in_fleet(guest, view);
  last_guest_ = guest.id;
  last_revision_ = view.revision;
  return last_reason_;
}

}  // namespace iowatt::engine
