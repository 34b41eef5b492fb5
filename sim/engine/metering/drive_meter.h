#pragma once

#include <utility>

#include "sim/engine/storage/drive_power.h"

namespace iowatt::engine {

/// Bills the energy of drives and of stores' nodes to hosts, stores and guests.
class DriveMeter {
public:
  /// Whose work something was. A repair is nobody's own, and the guests on the device pay by their volumes' sizes.
  struct Cause {
    std::optional<GuestId> guest;
    Part part = Part::storage_active;
  };

  DriveMeter(RunState& run, io::IoModel& io_model, const DrivePower& power);

  /// A claim on the active energy that the device has used since the last `settle`.
  void add_use(DeviceId device, const Cause& cause, double weight);
  void add_node_cpu(DeviceId store, const Cause& cause, double seconds);
  /// Call it before a store's node goes on or off.
  void settle_nodes();
  void settle();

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

  EnergyLedger& payer(DeviceId device);
  void read_drive(DriveIndex drive);
  void bill(DeviceId device, const Cause& cause, Joules energy);

  RunState& run_;
  io::IoModel& io_model_;
  const DrivePower& power_;
  std::vector<DriveCounters> billed_;
  std::vector<Load> devices_;
  std::vector<Use> uses_;
  Duration nodes_since_;
};

}  // namespace iowatt::engine
