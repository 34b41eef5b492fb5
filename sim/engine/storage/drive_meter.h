#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "sim/engine/metering/accounts.h"
#include "sim/engine/metering/meter.h"
#include "sim/engine/state/cluster_state.h"

namespace iowatt::engine {

/// Bills the energy of drives and of stores' nodes to hosts, stores and guests.
class DriveMeter final : public Meter, public ClusterState::Observer {
public:
  /// Whose work something was. A repair is nobody's own, and the guests on the device pay by their volumes' sizes.
  struct Cause {
    std::optional<GuestId> guest;
    Part part = Part::storage_active;
  };

  DriveMeter(const scenario::Scenario& scenario, const scenario::Inventory& inventory, const ClusterState& state,
             io::IoModel& io_model, Meters& meters, EnergyAccounts& energy, std::vector<DriveCounters>& drives);

  /// Gives `cause` a share, by `weight`, of the active energy that the device has used since the meters were read.
  void add_use(DeviceId device, const Cause& cause, double weight);
  void add_node_cpu(DeviceId store, const Cause& cause, double seconds);

  /// How long the device's drives were busy, in all, since the last call.
  Duration take_busy(DeviceId device) { return std::exchange(devices_[device].busy, {}); }

private:
  struct Use {
    DeviceId device;
    Cause cause;
    double weight;
  };
  struct Load {
    double weight = 0;
    Joules active;
    Duration busy;
    std::optional<GuestId> last_user;  ///< Pays for work in the background.
  };

  void settle() override;
  void before_node_change(Site /*node*/) override { bill_nodes(); }
  void bill_nodes();
  EnergyLedger& payer(DeviceId device);
  void read_drive(DriveIndex drive);
  void bill(DeviceId device, const Cause& cause, Joules energy);

  const scenario::Scenario& scenario_;
  const scenario::Inventory& inventory_;
  const ClusterState& state_;
  const ClusterView& view_ = state_.view();
  io::IoModel& io_model_;
  EnergyAccounts& energy_;
  std::vector<DriveCounters>& drives_;
  std::vector<DriveCounters> billed_;
  std::vector<Load> devices_;
  std::vector<Use> uses_;
  Duration nodes_since_;
};

}  // namespace iowatt::engine
