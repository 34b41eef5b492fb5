#include "sim/engine/storage/drive_power.h"

namespace iowatt::engine {

DrivePower::DrivePower(const scenario::Scenario& scenario, const scenario::Inventory& inventory,
                       const ClusterState& state, io::IoModel& io_model)
    : Observer(state), io_model_(io_model), with_io_(scenario.io) {
  const Random random = Random(scenario.seed).fork("drives");
  for (const scenario::DrivePlan& drive : inventory.drives)
    io_model.add_drive(drive.model, random.fork(drive.name), drive.site);
  for (Site site = 0; site < inventory.sites.size(); ++site) {
    if (const std::optional<DeviceId> store = inventory.sites[site].store)
      io_model.set_cpu(site, {.all = static_cast<double>(inventory.devices[*store].store->cores), .core = 1});
  }
  for (DriveIndex drive = 0; drive < inventory.drives.size(); ++drive) {
    if (state.drive_on(drive)) after_drive_change(drive, true);
  }
}

void DrivePower::after_drive_change(DriveIndex drive, bool has_power) {
  if (with_io_) io_model_.set_power(drive, has_power);
}

}  // namespace iowatt::engine
