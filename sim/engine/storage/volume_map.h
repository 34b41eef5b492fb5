#pragma once

#include "devices/layout/layout.h"
#include "sim/scenario/inventory/inventory.h"

namespace iowatt::engine {

/// Gives volumes their addresses on the devices that are reserved for them, and knows which copies are good.
class VolumeMap {
public:
  VolumeMap(const scenario::Inventory& inventory, const ClusterView& view);

  /// Where the view says that the volume is, with its mirror, but without a copy that is stale.
  Layout layout(const Volume& volume);
  Layout layout_on(const Volume& volume, DeviceId device);
  /// Forgets its addresses on devices where it no longer lies.
  void prune(const Volume& volume);

  /// Where the stripes of a RAID set or a pool lie now.
  const std::shared_ptr<StripeTable>& table(DeviceId device);
  /// The copy of a mirrored volume that has missed writes, or was lost.
  std::optional<DeviceId>& stale_copy(VolumeId volume) { return stale_[volume]; }
  /// A copy that is neither stale nor on a device that has failed: the volume's own before its mirror.
  std::optional<DeviceId> good_copy(const Volume& volume) const;

private:
  struct Extent {
    DeviceId device;
    std::uint64_t base;
  };
  /// Addresses of a device that are known to be free.
  struct Gap {
    std::uint64_t from = 0;
    std::uint64_t to = 0;
  };

  std::uint64_t size_on_each_drive(const Volume& volume, const Device& device) const;
  Gap largest_gap(const Device& device) const;
  std::uint64_t base(const Volume& volume, const Device& device);

  const scenario::Inventory& inventory_;
  const ClusterView& view_;
  std::vector<std::vector<Extent>> extents_;  ///< By volume.
  std::vector<std::optional<DeviceId>> stale_;
  std::vector<Gap> gaps_;
  std::vector<std::shared_ptr<StripeTable>> tables_;
};

}  // namespace iowatt::engine
