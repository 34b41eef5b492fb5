#include "sim/results/floor/demand_profile.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "sim/engine/hosts/cpu_demand.h"

namespace iowatt::results {
namespace {

/// These bound the time that the floor takes. A day of traces in steps of five minutes is cut at each step.
constexpr std::size_t most_slices_by_guests = 400;
constexpr std::int64_t most_slices_by_traces = 288;

/// Guests that ask for the same cores at the same times.
struct Alike {
  GuestId first = 0;
  Duration origin;  ///< Of their traces.
  Duration from;
  Duration to;
  double unit = 1;  ///< The load of one of their cores.
  double count = 0;
  Room room{};  ///< Of them all.
};

void add_room(Room& room, const Guest& guest, const scenario::Inventory& inventory) {
  room[0] += guest.cores;
  room[1] += static_cast<double>(guest.memory.value);
  for (const VolumeId id : guest.volumes) {
    const Volume& volume = inventory.all.volumes[id];
    if (volume.storage == StorageClass::shared) continue;
    const double bytes = static_cast<double>(volume.size.value) * (volume.storage == StorageClass::mirrored ? 2 : 1);
    room[2] += bytes;
    if (volume.needs_kind) room[volume.needs_kind == DriveKind::ssd ? 3 : 4] += bytes;
  }
}

std::vector<Alike> alike_guests(const scenario::Inventory& inventory, const engine::Outcome& outcome, bool in_mips) {
  double fastest = 0;
  for (const Host& host : inventory.all.hosts) fastest = std::max(fastest, host.model->mips);
  const Duration end = outcome.warm_up + outcome.duration;
  std::map<std::tuple<Duration, Duration, std::uint32_t, std::size_t, double, Bytes>, std::size_t> places;
  std::vector<Alike> list;
  for (GuestId id = 0; id < outcome.guests.size(); ++id) {
    const engine::FinalState& final_state = outcome.guests[id];
    const Guest& guest = inventory.all.guests[id];
    const scenario::GuestPlan& plan = inventory.guests[id];
    const Duration from = std::max(final_state.started.value_or(never), outcome.warm_up);
    const Duration to = final_state.left.value_or(end);
    if (from >= to) continue;
    const scenario::CpuSpec& cpu = plan.group->cpu;
    const std::size_t trace = !plan.group->containers.empty() ? plan.instance
                              : cpu.traces                    ? plan.instance % cpu.count
                                                              : 0;
    const auto [place, is_new] =
        places.try_emplace({*final_state.started, to, guest.group, trace, guest.cores, guest.memory}, list.size());
    if (is_new)
      list.push_back({id, *final_state.started, from, to,
                      in_mips          ? guest.mips
                      : guest.mips > 0 ? guest.mips / fastest
                                       : 1});
    ++list[place->second].count;
    add_room(list[place->second].room, guest, inventory);
  }
  return list;
}

/// Cuts where guests start and leave, and at steps of their traces.
std::vector<DemandProfile::Slice> blank_slices(const std::vector<Alike>& guests, const scenario::Inventory& inventory,
                                               const engine::Outcome& outcome) {
  std::vector<Duration> changes;
  Duration step = never;
  for (const Alike& alike : guests) {
    changes.insert(changes.end(), {alike.from, alike.to});
    engine::each_cpu_trace(inventory.guests[alike.first], [&](const series::Series& series) {
      if (series.times.size() > 1) step = std::min(step, std::max(series.times[1], 1_ns));
    });
  }
  const auto tidy = [](std::vector<Duration>& times) {
    std::ranges::sort(times);
    times.erase(std::unique(times.begin(), times.end()), times.end());
  };
  tidy(changes);
  const Duration end = outcome.warm_up + outcome.duration;
  std::vector<Duration> cuts = {outcome.warm_up, end};
  for (std::size_t i = 0; i < changes.size(); i += changes.size() / most_slices_by_guests + 1)
    cuts.push_back(changes[i]);
  if (step < outcome.duration) {
    step = step * ((outcome.duration.value / step.value - 1) / most_slices_by_traces + 1);
    for (Duration time = step * (outcome.warm_up.value / step.value + 1); time < end; time += step)
      cuts.push_back(time);
  }
  tidy(cuts);
  std::vector<DemandProfile::Slice> slices;
  for (std::size_t i = 1; i < cuts.size(); ++i) slices.push_back({cuts[i - 1], cuts[i]});
  return slices;
}

/// The cores that a guest asks for, as straight stretches in order of time.
class Stretches {
public:
  Stretches(const scenario::GuestPlan& plan, double cores, Duration origin)
      : plan_(plan), cores_(cores), origin_(origin) {
    const scenario::GuestGroup& group = *plan.group;
    const series::Series* series = group.cpu.series(plan.instance);
    if (group.containers.empty() && !group.cpu_limit && series != nullptr) plain_ = series;
  }

  /// Times never go back.
  const engine::CpuDemand& at(Duration time) {
    if (time >= last_.to && !next_sample(time)) last_ = engine::CpuDemand::starting(time, plan_, cores_, origin_);
    return last_;
  }

private:
  /// Steps through a trace that nothing bends, which is many times as quick as looking each time up.
  bool next_sample(Duration time) {
    if (plain_ == nullptr) return false;
    const std::vector<Duration>& times = plain_->times;
    while (sample_ + 1 < times.size() && origin_ + times[sample_ + 1] <= time) ++sample_;
    if (sample_ + 1 >= times.size()) return false;
    const double first = plan_.group->cpu.scale * plain_->values[sample_];
    const double last = plain_->interpolate ? plan_.group->cpu.scale * plain_->values[sample_ + 1] : first;
    if (first != last && (std::max(first, last) > 1 || std::min(first, last) < 0)) return false;
    last_ = {origin_ + times[sample_], origin_ + times[sample_ + 1], cores_ * std::clamp(first, 0.0, 1.0)};
    if (first != last) last_.slope = cores_ * (last - first) / to_seconds(last_.to - last_.from);
    return true;
  }

  const scenario::GuestPlan& plan_;
  double cores_;
  Duration origin_;
  const series::Series* plain_ = nullptr;
  std::size_t sample_ = 0;
  engine::CpuDemand last_{.to = Duration()};
};

void add_guests(DemandProfile& profile, const Alike& alike, const scenario::Inventory& inventory) {
  const Guest& guest = inventory.all.guests[alike.first];
  Stretches stretches(inventory.guests[alike.first], guest.cores, alike.origin);
  double most = 0;
  auto slice = std::partition_point(profile.slices.begin(), profile.slices.end(),
                                    [&](const DemandProfile::Slice& each) { return each.to <= alike.from; });
  for (; slice != profile.slices.end() && slice->from < alike.to; ++slice) {
    double least = HUGE_VAL;
    double core_time = 0;
    for (Duration time = std::max(slice->from, alike.from), end = std::min(slice->to, alike.to); time < end;) {
      const engine::CpuDemand& demand = stretches.at(time);
      const Duration until = std::min(demand.to, end);
      const double first = demand.at(time);
      const double last = demand.at(until);
      least = std::min({least, first, last});
      most = std::max({most, first, last});
      core_time += (first + last) / 2 * static_cast<double>((until - time).value);
      time = until;
    }
    slice->mean_load += alike.count * alike.unit * core_time / static_cast<double>((slice->to - slice->from).value);
    if (slice->from < alike.from || slice->to > alike.to) continue;
    slice->least_load += alike.count * alike.unit * std::max(least, 0.0);
    for (std::size_t i = 0; i < alike.room.size(); ++i) slice->room[i] += alike.room[i];
  }
  if (most <= 0) return;
  profile.load_per_core = std::max(profile.load_per_core, most * alike.unit / guest.cores);
  profile.load_per_byte = std::max(profile.load_per_byte, most * alike.unit / static_cast<double>(guest.memory.value));
}

}  // namespace

DemandProfile demand_profile(const scenario::Inventory& inventory, const engine::Outcome& outcome) {
  DemandProfile profile;
  profile.in_mips = std::ranges::all_of(inventory.all.guests, [](const Guest& guest) { return guest.mips > 0; });
  const std::vector<Alike> guests = alike_guests(inventory, outcome, profile.in_mips);
  profile.slices = blank_slices(guests, inventory, outcome);
  for (const Alike& alike : guests) add_guests(profile, alike, inventory);
  return profile;
}

}  // namespace iowatt::results
