#pragma once

#include "sim/engine/host_power.h"
#include "sim/io/plane.h"

namespace iowatt {

/// Keeps drives powered as their hosts are, and bills their energy to hosts and guests.
class DriveMeter {
public:
  DriveMeter(const Scenario& scenario, const Inventory& inventory, ClusterView& view, IoPlane& plane,
             Accounts& accounts);

  /// Before a step. A drive whose host has shut down first finishes the requests that it holds.
  void follow(const HostPower& power);
  void set_failed(DriveIndex drive, bool failed);
  bool failed(DriveIndex drive) const { return drives_[drive].failed; }

  /// A guest's claim on the device's active energy in this step.
  void add_use(DeviceId device, GuestId guest, Part part, double weight);
  /// The drives ran for `planned`, of which `elapsed` counts.
  void end_step(const Compute& compute, Duration planned, Duration elapsed);

  /// Writes to the view how busy each device was in the `interval` since the last call.
  void publish(Duration interval);

private:
  struct Drive {
    DriveCounters billed;
    bool on = false;
    bool failed = false;
  };
  struct Use {
    DeviceId device;
    GuestId guest;
    Part part;
    double weight;
  };
  struct Load {
    double weight = 0;
    Joules active;
    Duration busy;
    std::optional<GuestId> last_user;  ///< Pays for work in the background.
  };

  EnergyLedger& payer(const Device& device);
  void bill_active(const Use& use, Joules energy);

  const Scenario& scenario_;
  const Inventory& inventory_;
  ClusterView& view_;
  IoPlane& plane_;
  Accounts& accounts_;
  std::vector<Drive> drives_;
  std::vector<Load> devices_;
  std::vector<Use> uses_;
};

}  // namespace iowatt
