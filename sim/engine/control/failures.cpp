#include "sim/engine/control/failures.h"

namespace iowatt::engine {
namespace {

/// Returns whether the part has thereby broken, or come to work again.
bool add_faults(Faults::Count& count, Faults::Count change) {
  const bool was_broken = count.all > 0;
  count.all += change.all;
  count.for_good += change.for_good;
  return (count.all > 0) != was_broken;
}

}  // namespace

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
      accounts_(accounts) {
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
  const Duration repaired = view_.now + failure.spec->repair.draw(randoms_[plan]);
  apply(failure, {1, repaired >= never ? 1 : 0});
  if (repaired >= never) return;
  faults_.expect_repair(view_.now);
  changes_.add(repaired, [this, plan, &failure, failed_at = view_.now] {
    faults_.note_repair(failed_at);
    apply(failure, {-1, 0});
    life_cycle_.note_room_freed();
    if (failure.spec->mtbf) expect(plan);
  });
}

void Failures::apply(const scenario::FailurePlan& failure, Faults::Count change) {
  for (const Site site : failure.sites) change_site(site, change);
  if (failure.drive) change_drive(*failure.drive, change);
}

void Failures::change_site(Site site, Faults::Count change) {
  if (!add_faults(faults_.of_site(site), change)) return;
  const bool broken = change.all > 0;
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

void Failures::change_drive(DriveIndex drive, Faults::Count change) {
  if (!add_faults(faults_.of_drive(drive), change)) return;
  const bool broken = change.all > 0;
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
  state_.set_device_failed(device.id,
                           !repairs_.review(device.id) || (device.host && faults_.of_site(*device.host).all > 0));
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
