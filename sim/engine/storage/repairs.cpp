#include "sim/engine/storage/repairs.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sim/io/bulk_workload.h"

namespace iowatt::engine {

Repairs::Damaged& Repairs::damage_of(DeviceId id) {
  auto found = damaged_.find(id);
  if (found == damaged_.end())
    found = damaged_.emplace(id, Damaged{inventory_.devices[id].stripe_table(view_.devices[id].drives)}).first;
  found->second.changed = true;
  return found->second;
}

/// A host that is merely off has lost nothing.
bool Repairs::usable(DeviceId device, std::uint32_t target) const {
  const DriveIndex drive = inventory_.devices[device].first_drive + target;
  return view_.devices[device].host ? !state_.drive_broken(drive) : state_.drive_on(drive);
}

std::uint32_t Repairs::working_members(DeviceId device, std::size_t group) {
  const auto working = [&](const StripeTable::Member& member) { return works(device, member); };
  return static_cast<std::uint32_t>(std::ranges::count_if(map_.table(device)->group(group), working));
}

void Repairs::set_member(DeviceId device, std::size_t group, std::uint32_t place, StripeTable::Member member) {
  io_model_.disturb(inventory_.drives[inventory_.devices[device].first_drive].site);
  map_.table(device)->set(group, place, member);
}

void Repairs::wipe(DriveIndex drive) {
  const Device& device = view_.devices[inventory_.drives[drive].device];
  const scenario::DevicePlan& plan = inventory_.devices[device.id];
  // The bytes of which this device has the only good copy.
  double unmirrored = 0;
  for (const VolumeId id : device.volumes) {
    const Volume& volume = view_.volumes[id];
    const std::optional<DeviceId> other = volume.device == device.id ? volume.mirror : volume.device;
    if (map_.stale_copy(id) != device.id && (!other || other == map_.stale_copy(id)))
      unmirrored += static_cast<double>(volume.size.value);
  }
  if (plan.striping->unit == Bytes()) {
    accounts_.lost_bytes += unmirrored;
    return;
  }
  Damaged& damage = damage_of(device.id);
  const StripeTable& table = *map_.table(device.id);
  const std::size_t lost_before = damage.lost_groups.size();
  for (std::size_t group = 0; group < table.groups(); ++group) {
    for (std::uint32_t place = 0; place < table.width(); ++place) {
      const StripeTable::Member member = table.group(group)[place];
      if (member.valid && member.target == drive - plan.first_drive)
        set_member(device.id, group, place, {member.target, false});
    }
    const auto intact = std::ranges::count(table.group(group), true, &StripeTable::Member::valid);
    if (intact < plan.striping->data) damage.lost_groups.insert(group);
  }
  // A pool loses only the objects of those groups. A RAID set is lost whole with its first.
  const auto newly_lost = static_cast<double>(damage.lost_groups.size() - lost_before);
  if (plan.is_pool()) {
    accounts_.lost_bytes += unmirrored * newly_lost / static_cast<double>(table.groups());
  } else if (lost_before == 0 && newly_lost > 0) {
    accounts_.lost_bytes += unmirrored;
  }
}

/// A pool goes on with any drive, and the requests for what it has lost fail. Any other device is all or nothing.
bool Repairs::review(DeviceId device) {
  const scenario::DevicePlan& plan = inventory_.devices[device];
  if (plan.striping->unit == Bytes()) return usable(device, 0);
  Damaged& damage = damage_of(device);
  const StripeTable& table = *map_.table(device);
  // What was lost comes back empty with its drives.
  std::erase_if(damage.lost_groups, [&](std::size_t group) {
    const auto members = table.group(group);
    const auto present =
        std::ranges::count_if(members, [&](const auto& member) { return usable(device, member.target); });
    for (std::uint32_t place = 0; present >= plan.striping->data && place < members.size(); ++place) {
      if (usable(device, members[place].target)) set_member(device, group, place, {members[place].target, true});
    }
    return present >= plan.striping->data;
  });
  std::size_t groups_working = 0;
  for (std::size_t group = 0; group < table.groups(); ++group)
    groups_working += working_members(device, group) >= plan.striping->data ? 1 : 0;
  return plan.is_pool() ? groups_working > 0 : groups_working == table.groups();
}

void Repairs::lose_copy(const Volume& volume, DeviceId device) {
  map_.stale_copy(volume.id) = device;
  stale_.try_emplace(volume.id);
  volumes_.follow(volume);
}

void Repairs::settle() {
  const Duration interval = view_.now - std::exchange(since_, view_.now);
  if (at_risk_) accounts_.at_risk += interval;
}

void Repairs::flush() {
  if (damaged_.empty() && stale_.empty()) return;
  settle();
  at_risk_ = false;
  for (auto entry = damaged_.begin(); entry != damaged_.end();) {
    auto& [id, damage] = *entry;
    const Device& device = view_.devices[id];
    const bool host_on = !device.host || state_.site_on(*device.host);
    damage.changed |= std::exchange(damage.host_on, host_on) != host_on;
    const bool unfinished = !std::exchange(damage.changed, false) || mend(id, damage);
    at_risk_ |= damage.at_risk && !device.volumes.empty();
    entry = unfinished ? std::next(entry) : damaged_.erase(entry);
  }
  for (auto entry = stale_.begin(); entry != stale_.end();)
    entry = resync(view_.volumes[entry->first], entry->second) ? std::next(entry) : stale_.erase(entry);
  at_risk_ |= !stale_.empty();
}

void Repairs::cancel_steps(DeviceId device, Damaged& damage) {
  std::erase_if(damage.steps, [&](const Step& step) {
    const bool possible =
        std::ranges::all_of(step.drives, [this](DriveIndex drive) { return state_.drive_on(drive); }) &&
        !damage.lost_groups.contains(step.group) && !view_.devices[device].volumes.empty();
    // A node that returns brings its data back, so the member that was being rebuilt may work again.
    const bool needed = step.moves_home || !works(device, map_.table(device)->group(step.group)[step.place]);
    if (possible && needed) return false;
    channels_.close(*step.channel);
    return true;
  });
}

bool Repairs::mend(DeviceId device, Damaged& damage) {
  cancel_steps(device, damage);
  const StripeTable& table = *map_.table(device);
  const std::uint32_t data = inventory_.devices[device].striping->data;
  // The groups that are nearest to being lost come first, and moving data back home comes last.
  for (std::uint32_t working = data; working <= table.width(); ++working) {
    for (std::size_t group = 0; group < table.groups(); ++group) {
      if (working_members(device, group) == working) mend_group(device, damage, group);
    }
  }
  pace_steps(device, damage);
  damage.at_risk = false;
  bool at_home = true;
  for (std::size_t group = 0; group < table.groups(); ++group) {
    const std::uint32_t working = working_members(device, group);
    damage.at_risk |= working < table.width() && !damage.lost_groups.contains(group);
    at_home &=
        working == table.width() && std::ranges::equal(table.group(group), damage.home.group(group), {},
                                                       &StripeTable::Member::target, &StripeTable::Member::target);
  }
  return !at_home || !damage.steps.empty();
}

void Repairs::mend_group(DeviceId device, Damaged& damage, std::size_t group) {
  const scenario::DevicePlan& plan = inventory_.devices[device];
  const std::size_t most_steps = plan.is_pool() ? std::clamp(view_.devices[device].drives / 2, 1U, 16U) : 1;
  const StripeTable& table = *map_.table(device);
  for (std::uint32_t place = 0; place < table.width(); ++place) {
    if (damage.steps.size() >= most_steps || std::ranges::count(damage.steps, group, &Step::group) > 0) return;
    if (const auto target = new_target(device, damage, group, place))
      start_step(device, damage, {group, place, *target});
  }
}

/// Where a member should be written: at home if it can be. A pool otherwise takes the next drive that shares no node,
/// and no rack, with the other members.
std::optional<std::uint32_t> Repairs::new_target(DeviceId device, const Damaged& damage, std::size_t group,
                                                 std::uint32_t place) {
  const scenario::DevicePlan& plan = inventory_.devices[device];
  const auto members = map_.table(device)->group(group);
  const std::uint32_t home = damage.home.group(group)[place].target;
  const bool working = works(device, members[place]);
  if (working && members[place].target == home) return std::nullopt;
  if (!plan.is_pool()) return usable(device, home) ? std::optional(home) : std::nullopt;
  const scenario::StoreSpec& store = *plan.store;
  const auto domain = [&](std::uint32_t target) {
    return target / store.drives % (store.racks > 0 ? store.racks : store.nodes);
  };
  const auto will_do = [&](std::uint32_t target) {
    for (std::uint32_t other = 0; other < members.size(); ++other) {
      if (other != place && domain(members[other].target) == domain(target)) return false;
    }
    return usable(device, target);
  };
  if (will_do(home)) return home;
  const std::uint32_t drives = store.nodes * store.drives;
  const std::uint64_t start = Random::mix(group * members.size() + place) % drives;
  for (std::uint32_t i = 0; !working && i < drives; ++i) {
    if (const auto target = static_cast<std::uint32_t>((start + i) % drives); will_do(target)) return target;
  }
  return std::nullopt;
}

void Repairs::start_step(DeviceId id, Damaged& damage, Step step) {
  const Device& device = view_.devices[id];
  const scenario::DevicePlan& plan = inventory_.devices[id];
  const StripeTable& table = *map_.table(id);
  if (device.volumes.empty() || !scenario_.io) return set_member(id, step.group, step.place, {step.target, true});
  if (!damage.host_on) return;
  damage.owed_bytes +=
      static_cast<double>(device.reserved.value) / plan.striping->data / static_cast<double>(table.groups());
  const Bytes size = std::min(device.sheet->capacity,
                              4_KiB * static_cast<std::uint64_t>(std::max(0.0, std::round(damage.owed_bytes / 4096))));
  damage.owed_bytes -= static_cast<double>(size.value);
  if (size == Bytes()) return set_member(id, step.group, step.place, {step.target, true});

  if (damage.next_offset + size.value > device.sheet->capacity.value) damage.next_offset = 0;
  const std::uint64_t offset = std::exchange(damage.next_offset, damage.next_offset + size.value);
  const auto on_drive = [&](std::uint32_t target) {
    return Layout{.targets = {{step.drives.emplace_back(plan.first_drive + target), offset}},
                  .node_cpu_s = plan.store != nullptr ? to_seconds(plan.store->cpu_time) : 0};
  };
  io::StreamPlan stream = io::bulk_writes(size);
  stream.host = inventory_.drives[plan.first_drive + step.target].site;
  stream.layout = on_drive(step.target);
  const auto members = table.group(step.group);
  const bool moving_home = step.moves_home = works(id, members[step.place]);
  if (moving_home) stream.sources = {on_drive(members[step.place].target)};
  for (const StripeTable::Member& member : members) {
    if (!moving_home && works(id, member) && stream.sources.size() < plan.striping->data)
      stream.sources.push_back(on_drive(member.target));
  }
  const auto started = damage.steps.insert(damage.steps.end(), std::move(step));
  started->channel = &channels_.open({.purpose = moving_home ? Channel::Purpose::rebalance : Channel::Purpose::rebuild,
                                      .device = id,
                                      .done =
                                          [this, id, &damage, started] {
                                            set_member(id, started->group, started->place, {started->target, true});
                                            damage.steps.erase(started);
                                            damage.changed = true;
                                          }},
                                     std::move(stream));
}

void Repairs::pace_steps(DeviceId device, Damaged& damage) {
  for (const Step& step : damage.steps) {
    const Bandwidth each = inventory_.devices[device].striping->rebuild_rate / static_cast<double>(damage.steps.size());
    if (step.channel->stream->plan().cap.bandwidth != each) step.channel->stream->set_cap({.bandwidth = each});
  }
}

/// Returns whether the volume still has a stale copy.
bool Repairs::resync(const Volume& volume, Resync& state) {
  const std::optional<DeviceId> stale = map_.stale_copy(volume.id);
  const std::optional<DeviceId> good = map_.good_copy(volume);
  const auto ready = [&](DeviceId id) { return !view_.devices[id].failed && state_.site_on(*view_.devices[id].host); };
  const bool possible = stale && good && ready(*stale) && ready(*good);
  if (state.channel != nullptr && (!possible || state.from != good || state.to != stale))
    channels_.close(*std::exchange(state.channel, nullptr));
  if (!possible || state.channel != nullptr) return stale.has_value();
  if (!scenario_.io) return map_.stale_copy(volume.id).reset(), false;
  io::StreamPlan plan = io::bulk_writes(volume.size);
  plan.host = *view_.devices[*good].host;
  plan.layout = map_.layout_on(volume, *stale);
  plan.sources = {map_.layout_on(volume, *good)};
  plan.cap.bandwidth = inventory_.devices[*stale].striping->rebuild_rate;
  const auto done = [this, &volume, &state] {
    state.channel = nullptr;
    map_.stale_copy(volume.id).reset();
    volumes_.follow(volume);
  };
  state = {&channels_.open({Channel::Purpose::rebuild, std::nullopt, stale, good, done}, std::move(plan)), *good,
           *stale};
  return true;
}

}  // namespace iowatt::engine
