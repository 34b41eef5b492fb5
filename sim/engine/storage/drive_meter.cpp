#include "sim/engine/storage/drive_meter.h"

#include <utility>

#include "devices/drive_counters.h"

namespace iowatt::engine {

DriveMeter::DriveMeter(const scenario::Scenario& scenario, const scenario::Inventory& inventory,
                       const ClusterState& state, io::IoModel& io_model, Meters& meters, EnergyAccounts& energy,
                       std::vector<DriveCounters>& drives)
    : Meter(meters, Stage::drives),
      Observer(state),
      scenario_(scenario),
      inventory_(inventory),
      state_(state),
      io_model_(io_model),
      energy_(energy),
      drives_(drives),
      billed_(inventory.drives.size()),
      devices_(view_.devices.size()) {}

void DriveMeter::add_use(DeviceId device, const Cause& cause, double weight) {
  if (weight <= 0) return;
  Load& load = devices_[device];
  if (cause.guest) load.last_user = cause.guest;
  if (!load.last_user && !view_.devices[device].volumes.empty())
    load.last_user = view_.volumes[view_.devices[device].volumes.front()].guest;
  if (!load.last_user) return;
  uses_.push_back({device, cause, weight});
  load.weight += weight;
}

void DriveMeter::add_node_cpu(DeviceId store, const Cause& cause, double seconds) {
  const scenario::StoreSpec& spec = *inventory_.devices[store].store;
  const Part part = cause.part == Part::storage_active      ? Part::cpu_io
                    : cause.part == Part::storage_migration ? Part::cpu_migration
                                                            : cause.part;
  if (cause.guest || devices_[store].last_user)
    bill(store, {cause.guest, part}, Joules((spec.busy_power - spec.idle_power).value * seconds / spec.cores));
}

EnergyLedger& DriveMeter::payer(DeviceId device) {
  const std::optional<HostId>& host = view_.devices[device].host;
  return host ? energy_.hosts[*host] : energy_.stores[inventory_.store_index(device)];
}

void DriveMeter::bill(DeviceId id, const Cause& cause, Joules energy) {
  energy_.charge(payer(id), cause.part, energy);
  const Device& device = view_.devices[id];
  if (cause.guest || device.volumes.empty()) {
    energy_.guests[cause.guest ? *cause.guest : *devices_[id].last_user][cause.part] += energy;
    return;
  }
  for (const VolumeId volume : device.volumes) {
    const Volume& tenant = view_.volumes[volume];
    energy_.guests[tenant.guest][cause.part] += energy * (tenant.size / device.reserved);
  }
}

void DriveMeter::read_drive(DriveIndex drive) {
  const DriveCounters counters = io_model_.counters(drive);
  DriveCounters& billed = billed_[drive];
  if (counters.idle_energy == billed.idle_energy && counters.active_energy == billed.active_energy &&
      counters.busy == billed.busy && !state_.drive_on(drive))
    return;
  DriveCounters change = since(counters, std::exchange(billed, counters));
  const DeviceId device = inventory_.drives[drive].device;
  Load& load = devices_[device];
  // On a drive that no guest has used yet, all is the cost of standing by.
  if (!load.last_user) change.idle_energy += std::exchange(change.active_energy, {});
  energy_.charge(payer(device), Part::storage_idle, change.idle_energy);
  drives_[drive] = followed_by(drives_[drive], change);
  load.active += change.active_energy;
  load.busy += change.busy;
}

void DriveMeter::bill_nodes() {
  const Duration interval = view_.now - std::exchange(nodes_since_, view_.now);
  for (auto site = static_cast<Site>(inventory_.all.hosts.size()); scenario_.io && site < inventory_.sites.size();
       ++site) {
    const DeviceId store = *inventory_.sites[site].store;
    if (state_.site_on(site))
      energy_.charge(payer(store), Part::storage_idle, inventory_.devices[store].store->idle_power * interval);
  }
}

void DriveMeter::settle() {
  if (!scenario_.io) return;
  bill_nodes();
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
