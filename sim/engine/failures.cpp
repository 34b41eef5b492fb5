#include "sim/engine/failures.h"

#include <algorithm>

namespace iowatt {

Failures::Failures(const Scenario& scenario, const Inventory& inventory, Machinery& machinery, Migrations& migrations,
                   Lives& lives)
    : scenario_(scenario),
      inventory_(inventory),
      machinery_(machinery),
      migrations_(migrations),
      lives_(lives),
      host_faults_(inventory.all.hosts.size()),
      drive_faults_(inventory.drives.size()) {
  const Random random = Random(scenario.seed).fork("failures");
  for (const FailurePlan& plan : inventory.failures) {
    randoms_.push_back(random.fork(static_cast<std::uint64_t>(plan.spec - scenario.failures.data())).fork(plan.target));
    expect(randoms_.size() - 1);
  }
}

void Failures::expect(std::size_t plan) {
  const FailureSpec& spec = *inventory_.failures[plan].spec;
  Schedule& schedule = machinery_.schedule;
  const Duration time = spec.mtbf ? schedule.now + from_seconds(randoms_[plan].exponential(to_seconds(*spec.mtbf)))
                                  : spec.at.value_or(never);
  schedule.boundaries.add(time, [this, plan] { strike(plan); });
}

void Failures::strike(std::size_t plan) {
  const FailureSpec& spec = *inventory_.failures[plan].spec;
  change(plan, 1);
  const Duration repaired = machinery_.schedule.now + spec.repair.draw(randoms_[plan]);
  if (repaired >= never) return;
  ++repairs_ahead_;
  machinery_.schedule.boundaries.add(repaired, [this, plan, &spec] {
    --repairs_ahead_;
    change(plan, -1);
    if (spec.mtbf) expect(plan);
  });
}

void Failures::change(std::size_t plan, int faults) {
  const FailurePlan& failure = inventory_.failures[plan];
  failure.spec->host.empty() ? change_drive(failure.target, faults) : change_host(failure.target, faults);
  machinery_.revise();
}

void Failures::change_host(HostId id, int faults) {
  const Host& host = machinery_.view.hosts[id];
  const bool broken = (host_faults_[id] += faults) > 0;
  if (broken == (host.state == HostState::failed)) return;
  if (broken) {
    ++machinery_.accounts.host_failures;
    machinery_.power.fail(id);
    migrations_.abort_on_host(id);
    while (!host.guests.empty()) lives_.evict(host.guests.back());
  } else {
    machinery_.power.repair(id);
  }
  for (const DeviceId device : host.devices) review(machinery_.view.devices[device]);
}

void Failures::change_drive(DriveIndex drive, int faults) {
  if (faults > 0 && drive_faults_[drive] == 0) ++machinery_.accounts.drive_failures;
  machinery_.storage.meter().set_failed(drive, (drive_faults_[drive] += faults) > 0);
  review(machinery_.view.devices[inventory_.drives[drive].device]);
}

/// An array is lost with any of its drives, and a pool only with all. A mirrored volume goes on with one copy.
void Failures::review(Device& device) {
  ClusterView& view = machinery_.view;
  const auto drives = std::span(drive_faults_).subspan(inventory_.first_drive[device.id], device.drives);
  const auto broken = static_cast<std::uint32_t>(std::ranges::count_if(drives, [](int faults) { return faults > 0; }));
  const bool pool = !device.host && scenario_.stores[inventory_.store_index(device.id)].kind == StoreSpec::Kind::pool;
  device.failed = (pool ? broken == device.drives : broken > 0) || (device.host && host_faults_[*device.host] > 0);
  if (!device.failed) return;
  migrations_.abort_on_device(device.id);
  const auto works = [&](const std::optional<DeviceId>& copy) { return copy && !view.devices[*copy].failed; };
  const std::vector<VolumeId> volumes = device.volumes;
  for (const VolumeId id : volumes) {
    const Volume& volume = view.volumes[id];
    if (!works(volume.device) && !works(volume.mirror)) lives_.evict(volume.guest);
  }
}

}  // namespace iowatt
