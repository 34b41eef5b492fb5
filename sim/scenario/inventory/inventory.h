#pragma once

#include <vector>

#include "devices/layout/layout.h"
#include "sim/scenario/scenario.h"

namespace iowatt::scenario {

/// A physical drive.
struct DrivePlan {
  std::string name;
  std::shared_ptr<const DriveModel> model;
  DeviceId device = 0;
  Site site = 0;
};

/// What an operator's view leaves out of a device.
struct DevicePlan {
  DriveIndex first_drive = 0;
  const Striping* striping = nullptr;
  const StoreSpec* store = nullptr;  ///< Null for a host's own.

  bool is_pool() const { return store != nullptr && store->kind == StoreSpec::Kind::pool; }
  /// Where the stripes of a device of so many drives lie while none has failed.
  StripeTable stripe_table(std::uint32_t drives) const {
    return is_pool() ? StripeTable::spread(store->nodes, store->drives, striping->width())
                     : StripeTable::rotating(drives, striping->width());
  }
};

/// A host or a store's node, on the network.
struct SitePlan {
  std::string name;
  Bandwidth link;
  std::optional<std::uint32_t> rack;
  std::optional<DeviceId> store;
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

/// What fails at one stroke, of that which an entry of `failures` names.
struct FailurePlan {
  const FailureSpec* spec = nullptr;
  std::uint32_t number = 0;  ///< Of the host, node, drive or rack.
  std::vector<Site> sites;
  std::optional<DriveIndex> drive;
};

/// A scenario's groups, expanded to single things. It points into the scenario, which must outlive it.
struct Inventory {
  ClusterView all;  ///< The empty hosts and devices, and every guest and volume that will arrive, in that order.
  Fidelity fidelity = Fidelity::request;  ///< The scenario's, or `request` where `auto` would gain nothing.
  std::vector<std::string> racks;
  std::vector<SitePlan> sites;
  std::vector<DrivePlan> drives;
  std::vector<DevicePlan> devices;
  std::vector<std::shared_ptr<const DriveModel>> drive_models;
  std::vector<GuestPlan> guests;
  std::vector<VolumePlan> volumes;
  std::vector<FailurePlan> failures;

  /// The place of a shared device among the scenario's `stores`.
  std::size_t store_index(DeviceId device) const { return device - all.stores.front(); }
};

/// Reads every trace through, and fails on a scenario that cannot run.
Inventory take_inventory(const Scenario& scenario);

}  // namespace iowatt::scenario
