#include "sim/engine/drive_meter.h"

#include "sim/io/single_drive.h"

namespace iowatt {

DriveMeter::DriveMeter(const Scenario& scenario, const Inventory& inventory, ClusterView& view, IoPlane& plane,
                       Accounts& accounts)
    : scenario_(scenario),
      inventory_(inventory),
      view_(view),
      plane_(plane),
      accounts_(accounts),
      drives_(inventory.drives.size()),
      devices_(view.devices.size()) {
  const Random random = Random(scenario.seed).fork("drives");
  for (const DrivePlan& drive : inventory.drives) plane.add_drive(drive.model, random.fork(drive.name));
}

void DriveMeter::follow(const HostPower& power) {
  if (!scenario_.io) return;
  for (DriveIndex index = 0; index < drives_.size(); ++index) {
    Drive& drive = drives_[index];
    const Device& device = view_.devices[inventory_.drives[index].device];
    const bool works = !drive.failed && !device.failed;
    const bool on = works && (!device.host || power.wanted(*device.host) || (drive.on && plane_.holds_requests(index)));
    if (on != std::exchange(drive.on, on)) plane_.set_power(index, on);
  }
}

void DriveMeter::set_failed(DriveIndex drive, bool failed) { drives_[drive].failed = failed; }

void DriveMeter::add_use(DeviceId device, GuestId guest, Part part, double weight) {
  if (weight <= 0) return;
  uses_.push_back({device, guest, part, weight});
  devices_[device].weight += weight;
  devices_[device].last_user = guest;
}

EnergyLedger& DriveMeter::payer(const Device& device) {
  return device.host ? accounts_.hosts[*device.host].energy : accounts_.stores[inventory_.store_index(device.id)];
}

void DriveMeter::bill_active(const Use& use, Joules energy) {
  accounts_.charge(payer(view_.devices[use.device]), use.part, energy);
  accounts_.guests[use.guest].energy[use.part] += energy;
}

void DriveMeter::end_step(const Compute& compute, Duration planned, Duration elapsed) {
  if (!scenario_.io || planned == Duration()) return;
  for (DriveIndex index = 0; index < drives_.size(); ++index) {
    if (!drives_[index].on) continue;
    const Device& device = view_.devices[inventory_.drives[index].device];
    const DriveCounters counters = plane_.counters(index);
    DriveCounters step = since(counters, std::exchange(drives_[index].billed, counters));
    // A host boots and stops within a step, and its drives draw their idle power only while it is on.
    step.idle_energy = step.idle_energy * ((device.host ? compute.time_on(*device.host) : elapsed) / planned);
    // On a drive that no guest has used yet, such as one that spins down, all is the cost of standing by.
    if (!devices_[device.id].last_user) step.idle_energy += std::exchange(step.active_energy, {});
    accounts_.charge(payer(device), Part::storage_idle, step.idle_energy);
    accounts_.drives[index] = followed_by(accounts_.drives[index], step);
    devices_[device.id].active += step.active_energy;
    devices_[device.id].busy += step.busy;
  }
  for (const Use& use : uses_)
    bill_active(use, devices_[use.device].active * (use.weight / devices_[use.device].weight));
  uses_.clear();
  for (DeviceId id = 0; id < devices_.size(); ++id) {
    Load& load = devices_[id];
    if (load.weight == 0 && load.active > Joules())
      bill_active({id, *load.last_user, Part::storage_active, 0}, load.active);
    load.weight = 0;
    load.active = {};
  }
  for (std::size_t i = 0; i < scenario_.stores.size(); ++i) {
    accounts_.charge(accounts_.stores[i], Part::storage_idle,
                     scenario_.stores[i].power * elapsed * scenario_.stores[i].nodes);
  }
}

void DriveMeter::publish(Duration interval) {
  for (Device& device : view_.devices)
    device.busy = std::exchange(devices_[device.id].busy, {}) / interval / device.drives;
}

}  // namespace iowatt
