#pragma once

#include <vector>

#include "sim/scenario/scenario.h"

namespace iowatt {

/// A physical drive, by its place in Inventory::drives.
using DriveIndex = std::uint32_t;

struct DrivePlan {
  std::string name;
  std::shared_ptr<const DriveModel> model;
  DeviceId device = 0;
};

/// What an operator cannot see of a guest.
struct GuestPlan {
  const GuestGroup* group = nullptr;
  std::uint32_t instance = 0;
  Duration start;
  Duration lifetime = never;
};

/// Likewise of a volume.
struct VolumePlan {
  const VolumeSpec* spec = nullptr;
  StreamContext context;
  StreamFacts facts;
};

/// One host or drive that an entry of `failures` names.
struct FailurePlan {
  const FailureSpec* spec = nullptr;
  std::uint32_t target = 0;  ///< A HostId, or a DriveIndex.
};

/// A scenario's groups, expanded to single things. It points into the scenario, which must outlive it.
struct Inventory {
  ClusterView all;  ///< The empty hosts and devices, and every guest and volume that will arrive, in that order.
  std::uint32_t racks = 0;
  std::vector<DrivePlan> drives;
  std::vector<DriveIndex> first_drive;  ///< By device.
  std::vector<std::shared_ptr<const DriveModel>> drive_models;
  std::vector<GuestPlan> guests;
  std::vector<VolumePlan> volumes;
  std::vector<FailurePlan> failures;

  /// The place of a shared device among the scenario's `stores`.
  std::size_t store_index(DeviceId device) const { return device - all.stores.front(); }
};

/// Reads every trace through, and fails on a scenario that cannot run.
Inventory take_inventory(const Scenario& scenario);

}  // namespace iowatt
