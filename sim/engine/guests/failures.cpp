#include "sim/engine/guests/failures.h"

namespace iowatt::engine {

Failures::Failures(RunState& run, HostPower& hosts, DrivePower& drives, DriveMeter& meter, VolumeMap& map,
                   Repairs& repairs, Migrations& migrations, GuestLifeCycle& life_cycle)
    : run_(run),
      hosts_(hosts),
      drives_(drives),
      meter_(meter),
      map_(map),
      repairs_(repairs),
      migrations_(migrations),
      life_cycle_(life_cycle),
      site_faults_(run.inventory.sites.size()),
      drive_faults_(run.inventory.drives.size()) {
  const Random random = Random(run.scenario.seed).fork("failures");
  for (const scenario::FailurePlan& plan : run.inventory.failures) {
    randoms_.push_back(
        random.fork(static_cast<std::uint64_t>(plan.spec - run.scenario.failures.data())).fork(plan.number));
    expect(randoms_.size() - 1);
  }
}

void Failures::expect(std::size_t plan) {
  const scenario::FailureSpec& spec = *run_.inventory.failures[plan].spec;
  const Duration time = spec.mtbf ? run_.now() + from_seconds(randoms_[plan].exponential(to_seconds(*spec.mtbf)))
                                  : spec.at.value_or(never);
  run_.schedule.changes.add(time, [this, plan] { strike(plan); });
}

void Failures::strike(std::size_t plan) {
  const scenario::FailurePlan& failure = run_.inventory.failures[plan];
  change(failure, 1);
  const Duration repaired = run_.now() + failure.spec->repair.draw(randoms_[plan]);
  if (repaired >= never) return;
  ++repairs_ahead_;
  run_.schedule.changes.add(repaired, [this, plan, &failure] {
    --repairs_ahead_;
    change(failure, -1);
    life_cycle_.note_room_freed();
    if (failure.spec->mtbf) expect(plan);
  });
}

void Failures::change(const scenario::FailurePlan& failure, int faults) {
  for (const Site site : failure.sites) change_site(site, faults);
  if (failure.drive) change_drive(*failure.drive, faults);
  run_.note_other_change();
}

void Failures::change_site(Site site, int faults) {
  const bool was_broken = site_faults_[site] > 0;
  const bool broken = (site_faults_[site] += faults) > 0;
  if (broken == was_broken) return;
  run_.accounts.failures.hosts += broken ? 1 : 0;
  const std::optional<DeviceId> store = run_.inventory.sites[site].store;
  run_.journal.add(
      {.kind = broken ? Event::Kind::failure : Event::Kind::repair, .host = run_.inventory.sites[site].name});
  if (!store) return change_host(site, broken);
  meter_.settle_nodes();
  drives_.set_site(site, !broken);
  review(run_.view.devices[*store]);
}

void Failures::change_host(HostId id, bool broken) {
  const Host& host = run_.view.hosts[id];
  if (broken) {
    hosts_.fail(id);
    migrations_.abort_on_host(id);
    while (!host.guests.empty()) life_cycle_.evict(host.guests.back(), host.name + " failed");
  } else {
    hosts_.repair(id);
  }
  for (const DeviceId device : host.devices) review(run_.view.devices[device]);
}

void Failures::change_drive(DriveIndex drive, int faults) {
  const bool was_broken = drive_faults_[drive] > 0;
  const bool broken = (drive_faults_[drive] += faults) > 0;
  if (broken == was_broken) return;
  const scenario::DrivePlan& plan = run_.inventory.drives[drive];
  run_.journal.add({.kind = broken ? Event::Kind::failure : Event::Kind::repair,
                    .host = run_.inventory.sites[plan.site].name,
                    .device = plan.name});
  drives_.set_broken(drive, broken);
  if (broken) {
    ++run_.accounts.failures.drives;
    repairs_.wipe(drive);
  }
  review(run_.view.devices[plan.device]);
}

/// A mirrored volume goes on with one good copy.
void Failures::review(Device& device) {
  device.failed = !repairs_.review(device.id) || (device.host && site_faults_[*device.host] > 0);
  if (!device.failed) return;
  migrations_.abort_on_device(device.id);
  const std::vector<VolumeId> volumes = device.volumes;
  for (const VolumeId id : volumes) {
    const Volume& volume = run_.view.volumes[id];
    map_.good_copy(volume) ? repairs_.lose_copy(volume, device.id)
                           : life_cycle_.evict(volume.guest, device.name + " failed");
  }
}

}  // namespace iowatt::engine
