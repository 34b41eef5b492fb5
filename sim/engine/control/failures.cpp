#include "sim/engine/control/failures.h"

namespace iowatt::engine {

Failures::Failures(const scenario::Scenario& scenario, const scenario::Inventory& inventory, ClusterState& state,
                   EventQueue& changes, HostPower& hosts, const VolumeMap& map, Repairs& repairs,
                   Migrations& migrations, GuestLifeCycle& life_cycle, Journal& journal, FailureAccounts& accounts)
    : inventory_(inventory),
      state_(state),
      changes_(changes),
      hosts_(hosts),
      map_(map),
      repairs_(repairs),
      migrations_(migrations),
      life_cycle_(life_cycle),
      journal_(journal),
      accounts_(accounts),
      site_faults_(inventory.sites.size()),
      drive_faults_(inventory.drives.size()) {
  const Random random = Random(scenario.seed).fork("failures");
  for (const scenario::FailurePlan& plan : inventory.failures) {
    randoms_.push_back(random.fork(static_cast<std::uint64_t>(plan.spec - scenario.failures.data())).fork(plan.number));
    expect(randoms_.size() - 1);
  }
}

void Failures::expect(std::size_t plan) {
  const scenario::FailureSpec& spec = *inventory_.failures[plan].spec;
  const Duration time = spec.mtbf ? view_.now + from_seconds(randoms_[plan].exponential(to_seconds(*spec.mtbf)))
                                  : spec.at.value_or(never);
  changes_.add(time, [this, plan] { strike(plan); });
}

void Failures::strike(std::size_t plan) {
  const scenario::FailurePlan& failure = inventory_.failures[plan];
  change(failure, 1);
  const Duration repaired = view_.now + failure.spec->repair.draw(randoms_[plan]);
  if (repaired >= never) return;
  ++repairs_ahead_;
  changes_.add(repaired, [this, plan, &failure] {
    --repairs_ahead_;
    change(failure, -1);
    life_cycle_.note_room_freed();
    if (failure.spec->mtbf) expect(plan);
  });
}

void Failures::change(const scenario::FailurePlan& failure, int faults) {
  for (const Site site : failure.sites) change_site(site, faults);
  if (failure.drive) change_drive(*failure.drive, faults);
}

void Failures::change_site(Site site, int faults) {
  const bool was_broken = site_faults_[site] > 0;
  const bool broken = (site_faults_[site] += faults) > 0;
  if (broken == was_broken) return;
  accounts_.hosts += broken ? 1 : 0;
  const std::optional<DeviceId> store = inventory_.sites[site].store;
  journal_.add({.kind = broken ? Event::Kind::failure : Event::Kind::repair, .host = inventory_.sites[site].name});
  if (!store) return change_host(site, broken);
  state_.set_node_on(site, !broken);
  review(view_.devices[*store]);
}

void Failures::change_host(HostId id, bool broken) {
  const Host& host = view_.hosts[id];
  if (broken) {
    hosts_.fail(id);
    migrations_.abort_on_host(id);
    while (!host.guests.empty()) life_cycle_.evict(host.guests.back(), host.name + " failed");
  } else {
    hosts_.repair(id);
  }
  for (const DeviceId device : host.devices) review(view_.devices[device]);
}

void Failures::change_drive(DriveIndex drive, int faults) {
  const bool was_broken = drive_faults_[drive] > 0;
  const bool broken = (drive_faults_[drive] += faults) > 0;
  if (broken == was_broken) return;
  const scenario::DrivePlan& plan = inventory_.drives[drive];
  journal_.add({.kind = broken ? Event::Kind::failure : Event::Kind::repair,
                .host = inventory_.sites[plan.site].name,
                .device = plan.name});
  state_.set_drive_broken(drive, broken);
  if (broken) {
    ++accounts_.drives;
    repairs_.wipe(drive);
  }
  review(view_.devices[plan.device]);
}

/// A mirrored volume goes on with one good copy.
void Failures::review(const Device& device) {
  state_.set_device_failed(device.id, !repairs_.review(device.id) || (device.host && site_faults_[*device.host] > 0));
  if (!device.failed) return;
  migrations_.abort_on_device(device.id);
  const std::vector<VolumeId> volumes = device.volumes;
  for (const VolumeId id : volumes) {
    const Volume& volume = view_.volumes[id];
    map_.good_copy(volume) ? repairs_.lose_copy(volume, device.id)
                           : life_cycle_.evict(volume.guest, device.name + " failed");
  }
}

}  // namespace iowatt::engine
