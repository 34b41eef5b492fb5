#include "sim/engine/control/faults.h"

#include <algorithm>

namespace iowatt::engine {

/// A guest that has room as things are was declined by the policy. It has been offered all hardware that failed later
/// than `since`, so only an older failure can be what the policy waits for.
bool Faults::repair_may_place(const Guest& guest, Duration since) const {
  return !awaiting_repair_.empty() && has_room(guest, true) && (repair_due_since(since) || !has_room(guest, false));
}

bool Faults::has_room(const Guest& guest, bool after_repairs) const {
  const auto will_do = [&](const Host& host) {
    const Host repaired{.id = host.id,
                        .core_limit = host.core_limit,
                        .reserved_cores = host.reserved_cores,
                        .memory_limit = host.memory_limit,
                        .reserved_memory = host.reserved_memory};
    if (!ClusterView::fits(guest, after_repairs && sites_[host.id].for_good == 0 ? repaired : host)) return false;
    return std::ranges::all_of(guest.volumes, [&](VolumeId id) {
      const Volume& volume = view_.volumes[id];
      const auto takes_it = [&](DeviceId device) { return has_room(volume, view_.devices[device], after_repairs); };
      const auto mirrors_it = [&](const Device& device) { return device.host != host.id && takes_it(device.id); };
      return std::ranges::any_of(view_.candidates(volume, host), takes_it) &&
             (volume.storage != StorageClass::mirrored || std::ranges::any_of(view_.devices, mirrors_it));
    });
  };
  return std::ranges::any_of(view_.hosts, will_do);
}

bool Faults::has_room(const Volume& volume, const Device& device, bool after_repairs) const {
  if (volume.size > device.free()) return false;
  if (!device.failed || !after_repairs) return ClusterView::suits(volume, device);
  return will_return(device) &&
         ClusterView::suits(volume, {.id = device.id, .host = device.host, .sheet = device.sheet});
}

/// It may, if a part of it will be repaired and it has not lost more drives for good than it can spare.
bool Faults::will_return(const Device& device) const {
  const scenario::DevicePlan& plan = inventory_.devices[device.id];
  bool repair_due = false;
  std::uint32_t left = 0;
  for (DriveIndex drive = plan.first_drive; drive < plan.first_drive + device.drives; ++drive) {
    const Count& site = sites_[inventory_.drives[drive].site];
    if (site.for_good + drives_[drive].for_good > 0) continue;
    ++left;
    repair_due |= site.all + drives_[drive].all > 0;
  }
  const Striping& striping = *plan.striping;
  return repair_due &&
         (plan.is_pool() ? left >= striping.data : left * striping.width() >= device.drives * striping.data);
}

}  // namespace iowatt::engine
