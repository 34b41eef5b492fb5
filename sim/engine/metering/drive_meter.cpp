#include "sim/engine/metering/drive_meter.h"

#include <utility>

#include "devices/drive_counters.h"

namespace iowatt::engine {

DriveMeter::DriveMeter(RunState& run, io::IoModel& io_model, const DrivePower& power)
    : run_(run),
      io_model_(io_model),
      power_(power),
      billed_(run.inventory.drives.size()),
      devices_(run.view.devices.size()) {}

void DriveMeter::add_use(DeviceId device, const Cause& cause, double weight) {
  if (weight <= 0) return;
  Load& load = devices_[device];
  if (cause.guest) load.last_user = cause.guest;
  if (!load.last_user && !run_.view.devices[device].volumes.empty())
    load.last_user = run_.view.volumes[run_.view.devices[device].volumes.front()].guest;
  if (!load.last_user) return;
  uses_.push_back({device, cause, weight});
  load.weight += weight;
}

void DriveMeter::add_node_cpu(DeviceId store, const Cause& cause, double seconds) {
  const scenario::StoreSpec& spec = *run_.inventory.devices[store].store;
  const Part part = cause.part == Part::storage_active      ? Part::cpu_io
                    : cause.part == Part::storage_migration ? Part::cpu_migration
                                                            : cause.part;
  if (cause.guest || devices_[store].last_user)
    bill(store, {cause.guest, part}, Joules((spec.busy_power - spec.idle_power).value * seconds / spec.cores));
}

EnergyLedger& DriveMeter::payer(DeviceId device) {
  const std::optional<HostId>& host = run_.view.devices[device].host;
  return host ? run_.accounts.hosts[*host].energy : run_.accounts.stores[run_.inventory.store_index(device)];
}

void DriveMeter::bill(DeviceId id, const Cause& cause, Joules energy) {
  Accounts& accounts = run_.accounts;
  accounts.charge(payer(id), cause.part, energy);
  const Device& device = run_.view.devices[id];
  if (cause.guest || device.volumes.empty()) {
    accounts.guests[cause.guest ? *cause.guest : *devices_[id].last_user].energy[cause.part] += energy;
    return;
  }
  for (const VolumeId volume : device.volumes) {
    const Volume& tenant = run_.view.volumes[volume];
    accounts.guests[tenant.guest].energy[cause.part] += energy * (tenant.size / device.reserved);
  }
}

void DriveMeter::read_drive(DriveIndex drive) {
  const DriveCounters counters = io_model_.counters(drive);
  DriveCounters& billed = billed_[drive];
  if (counters.idle_energy == billed.idle_energy && counters.active_energy == billed.active_energy &&
      counters.busy == billed.busy && !power_.on(drive))
    return;
  DriveCounters change = since(counters, std::exchange(billed, counters));
  const DeviceId device = run_.inventory.drives[drive].device;
  Load& load = devices_[device];
  // On a drive that no guest has used yet, all is the cost of standing by.
  if (!load.last_user) change.idle_energy += std::exchange(change.active_energy, {});
  run_.accounts.charge(payer(device), Part::storage_idle, change.idle_energy);
  run_.accounts.drives[drive] = followed_by(run_.accounts.drives[drive], change);
  load.active += change.active_energy;
  load.busy += change.busy;
}

void DriveMeter::settle_nodes() {
  const Duration interval = run_.now() - std::exchange(nodes_since_, run_.now());
  const scenario::Inventory& inventory = run_.inventory;
  for (auto site = static_cast<Site>(inventory.all.hosts.size()); run_.scenario.io && site < inventory.sites.size();
       ++site) {
    const DeviceId store = *inventory.sites[site].store;
    if (power_.site_on(site))
      run_.accounts.charge(payer(store), Part::storage_idle, inventory.devices[store].store->idle_power * interval);
  }
}

void DriveMeter::settle() {
  if (!run_.scenario.io) return;
  settle_nodes();
  for (DriveIndex drive = 0; drive < billed_.size(); ++drive) read_drive(drive);
  for (const Use& use : uses_)
    bill(use.device, use.cause, devices_[use.device].active * (use.weight / devices_[use.device].weight));
  uses_.clear();
  for (DeviceId id = 0; id < devices_.size(); ++id) {
    Load& load = devices_[id];
    if (load.weight == 0 && load.active != Joules()) bill(id, {load.last_user}, load.active);
    load.weight = 0;
    load.active = {};
  }
}

}  // namespace iowatt::engine
