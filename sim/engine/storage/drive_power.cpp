#include "sim/engine/storage/drive_power.h"

#include <utility>

namespace iowatt::engine {

DrivePower::DrivePower(const RunState& run, io::IoModel& io_model)
    : run_(run), io_model_(io_model), sites_(run.inventory.sites.size()), broken_(run.inventory.drives.size()) {
  const scenario::Inventory& inventory = run.inventory;
  const Random random = Random(run.scenario.seed).fork("drives");
  for (const scenario::DrivePlan& drive : inventory.drives) {
    const DriveIndex index = io_model.add_drive(drive.model, random.fork(drive.name), drive.site);
    if (sites_[drive.site].drives++ == 0) sites_[drive.site].first = index;
  }
  for (Site site = 0; site < sites_.size(); ++site) {
    if (!inventory.sites[site].store) continue;
    const double cores = inventory.devices[*inventory.sites[site].store].store->cores;
    io_model.set_cpu(site, {.all = cores, .core = 1});
    set_site(site, true);
  }
}

void DrivePower::set_site(Site site, bool on) {
  OfSite& state = sites_[site];
  if (std::exchange(state.on, on) == on) return;
  for (DriveIndex drive = state.first; drive < state.first + state.drives; ++drive) follow(drive);
}

void DrivePower::set_broken(DriveIndex drive, bool broken) {
  broken_[drive] = broken;
  follow(drive);
}

void DrivePower::follow(DriveIndex drive) {
  if (run_.scenario.io) io_model_.set_power(drive, on(drive));
}

}  // namespace iowatt::engine
