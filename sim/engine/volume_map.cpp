#include "sim/engine/volume_map.h"

#include <algorithm>

namespace iowatt {
namespace {

constexpr std::uint64_t extent_alignment = 1 << 20;

std::uint64_t whole_units(std::uint64_t amount, std::uint64_t unit) { return (amount + unit - 1) / unit; }

}  // namespace

VolumeMap::VolumeMap(const Scenario& scenario, const Inventory& inventory, const ClusterView& view)
    : scenario_(scenario),
      inventory_(inventory),
      view_(view),
      extents_(inventory.volumes.size()),
      gaps_(view.devices.size()) {}

std::uint64_t VolumeMap::size_on_each_drive(const Volume& volume, const Device& device) const {
  if (device.host) return volume.size.value;
  const std::uint64_t chunk = scenario_.stores[inventory_.store_index(device.id)].chunk->value;
  return whole_units(whole_units(volume.size.value, chunk) * device.replicas, device.drives) * chunk;
}

VolumeMap::Gap VolumeMap::largest_gap(const Device& device) const {
  std::vector<std::pair<std::uint64_t, std::uint64_t>> taken = {{device.sheet->capacity.value, 0}};
  for (const VolumeId id : device.volumes) {
    for (const Extent& extent : extents_[id]) {
      if (extent.device == device.id) taken.emplace_back(extent.base, size_on_each_drive(view_.volumes[id], device));
    }
  }
  std::ranges::sort(taken);
  Gap largest;
  std::uint64_t end = 0;
  for (const auto& [base, size] : taken) {
    if (base > end && base - end > largest.to - largest.from) largest = {end, base};
    end = std::max(end, whole_units(base + size, extent_alignment) * extent_alignment);
  }
  return largest;
}

/// A volume is one run of addresses. Where free space is too scattered for that, it overlaps its neighbours' addresses.
std::uint64_t VolumeMap::base(const Volume& volume, const Device& device) {
  const auto known = std::ranges::find(extents_[volume.id], device.id, &Extent::device);
  if (known != extents_[volume.id].end()) return known->base;
  const std::uint64_t size = size_on_each_drive(volume, device);
  Gap& gap = gaps_[device.id];
  if (gap.from + size > gap.to || device.volumes.size() == 1) gap = largest_gap(device);
  const std::uint64_t base =
      std::min(gap.from, (device.sheet->capacity.value - size) / extent_alignment * extent_alignment);
  gap.from = whole_units(base + size, extent_alignment) * extent_alignment;
  extents_[volume.id].push_back({device.id, base});
  return base;
}

void VolumeMap::prune(const Volume& volume) {
  std::erase_if(extents_[volume.id],
                [&](const Extent& extent) { return volume.device != extent.device && volume.mirror != extent.device; });
}

Layout VolumeMap::layout(const Volume& volume, HostId host, DeviceId id, std::optional<DeviceId> mirror) {
  Layout layout{.round_trip = scenario_.network.latency * 4};
  const Device& device = view_.devices[id];
  const std::uint64_t start = base(volume, device);
  for (std::uint32_t i = 0; i < device.drives; ++i)
    layout.targets.push_back({inventory_.first_drive[id] + i, start, device.host != host});
  if (mirror) layout.targets.push_back({inventory_.first_drive[*mirror], base(volume, view_.devices[*mirror]), true});
  if (device.host) return layout;
  const StoreSpec& store = scenario_.stores[inventory_.store_index(id)];
  layout.kind = store.kind == StoreSpec::Kind::pool ? Layout::Kind::hashed : Layout::Kind::striped;
  layout.chunk = store.chunk->value;
  layout.chunks_per_target = size_on_each_drive(volume, device) / layout.chunk;
  layout.replicas = device.replicas;
  layout.targets_per_node = store.drives;
  layout.salt = inventory_.volumes[volume.id].context.random.fork("objects")();
  return layout;
}

}  // namespace iowatt
