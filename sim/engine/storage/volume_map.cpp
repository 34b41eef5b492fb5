#include "sim/engine/storage/volume_map.h"

#include <algorithm>

namespace iowatt::engine {
namespace {

constexpr std::uint64_t extent_alignment = 1 << 20;

std::uint64_t whole_units(std::uint64_t amount, std::uint64_t unit) { return (amount + unit - 1) / unit; }

}  // namespace

VolumeMap::VolumeMap(const scenario::Inventory& inventory, const ClusterView& view)
    : inventory_(inventory),
      view_(view),
      extents_(inventory_.volumes.size()),
      stale_(inventory_.volumes.size()),
      gaps_(view_.devices.size()),
      tables_(view_.devices.size()) {}

std::uint64_t VolumeMap::size_on_each_drive(const Volume& volume, const Device& device) const {
  const Striping& striping = *inventory_.devices[device.id].striping;
  const std::uint64_t share = striping.share().value;
  if (share == 0) return volume.size.value;
  const std::uint64_t stripes = whole_units(volume.size.value, share * striping.data);
  return std::min(whole_units(stripes * striping.width(), device.drives), device.sheet->capacity.value / share) * share;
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
  if (stale_[volume.id] != volume.device && stale_[volume.id] != volume.mirror) stale_[volume.id].reset();
}

const std::shared_ptr<StripeTable>& VolumeMap::table(DeviceId id) {
  if (!tables_[id])
    tables_[id] = std::make_shared<StripeTable>(inventory_.devices[id].stripe_table(view_.devices[id].drives));
  return tables_[id];
}

Layout VolumeMap::layout_on(const Volume& volume, DeviceId id) {
  const Device& device = view_.devices[id];
  const scenario::DevicePlan& plan = inventory_.devices[id];
  const std::uint64_t start = base(volume, device);
  Layout layout;
  for (std::uint32_t i = 0; i < device.drives; ++i) layout.targets.push_back({plan.first_drive + i, start});
  if (plan.striping->unit == Bytes()) return layout;
  layout.table = table(id);
  layout.data = plan.striping->data;
  layout.unit = plan.striping->unit.value;
  layout.rows = plan.striping->rows;
  if (plan.store == nullptr) return layout;
  layout.latency = plan.store->latency;
  layout.node_cpu_s = to_seconds(plan.store->cpu_time);
  if (!plan.is_pool()) return layout;
  layout.salt = inventory_.volumes[volume.id].context.random.fork("objects")();
  layout.slots = size_on_each_drive(volume, device) / plan.striping->share().value;
  return layout;
}

Layout VolumeMap::layout(const Volume& volume) {
  if (!volume.device) return {};
  if (stale_[volume.id] == volume.device) return layout_on(volume, *volume.mirror);
  Layout layout = layout_on(volume, *volume.device);
  if (volume.mirror && stale_[volume.id] != volume.mirror)
    layout.mirror = std::make_shared<Layout>(layout_on(volume, *volume.mirror));
  return layout;
}

std::optional<DeviceId> VolumeMap::good_copy(const Volume& volume) const {
  for (const std::optional<DeviceId>& copy : {volume.device, volume.mirror}) {
    if (copy && copy != stale_[volume.id] && !view_.devices[*copy].failed) return copy;
  }
  return std::nullopt;
}

}  // namespace iowatt::engine
