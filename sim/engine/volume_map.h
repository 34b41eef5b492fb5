#pragma once

#include "sim/io/plane.h"
#include "sim/scenario/inventory.h"

namespace iowatt {

/// Gives volumes their addresses on the devices that the ledger has reserved for them.
class VolumeMap {
public:
  VolumeMap(const Scenario& scenario, const Inventory& inventory, const ClusterView& view);

  /// The volume on `device` and `mirror`, as `host` reaches it.
  Layout layout(const Volume& volume, HostId host, DeviceId device, std::optional<DeviceId> mirror = {});
  /// Forgets its addresses on devices where it no longer lies.
  void prune(const Volume& volume);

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

  const Scenario& scenario_;
  const Inventory& inventory_;
  const ClusterView& view_;
  std::vector<std::vector<Extent>> extents_;  ///< By volume.
  std::vector<Gap> gaps_;
};

}  // namespace iowatt
