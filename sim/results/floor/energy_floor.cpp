#include "sim/results/floor/energy_floor.h"

#include <algorithm>
#include <cmath>

#include "core/params.h"
#include "sim/results/floor/demand_profile.h"

namespace iowatt::results {
namespace {

/// Over all slices, and the least for one.
constexpr int branches_in_all = 1'000;
constexpr int least_branches = 24;

/// In the cheapest state that its governor may be in. Infinite for a load that no such state can carry.
double least_watts(const HostModel& model, double load) {
  double watts = HUGE_VAL;
  for (std::size_t i = 0; i < model.states.size(); ++i) {
    const SpeedState& state = model.states[i];
    if ((model.governor == Governor::ondemand || i == model.state_for(1)) && load <= state.speed.value)
      watts = std::min(watts, state.power.at(load / state.speed.value).value);
  }
  return watts;
}

/// Points whose straight lines are nowhere above the host's power, for loads from 0 to `most` of its capacity.
std::vector<HostKind::Point> points_below(const HostModel& model, double most) {
  std::vector<HostKind::Point> points = {{0, least_watts(model, 0)}};
  const PowerCurve& curve = model.power();
  if (model.states.size() == 1 && curve.exponent <= 1) {
    const auto pieces = static_cast<double>(curve.points.size() - 1);
    for (double i = 1; points.back().load < most; ++i) {
      const double load = std::min(most, std::pow(i / pieces, 1 / curve.exponent));
      points.push_back({load, curve.at(load).value});
    }
    return points;
  }
  // Power never falls as the load rises, so each step is safe at the power of its start.
  constexpr int steps = 200;
  for (int i = 0; i < steps && std::isfinite(least_watts(model, most * i / steps)); ++i)
    points.push_back({most * (i + 1) / steps, least_watts(model, most * i / steps)});
  return points;
}

/// The least that the device's drives can draw while they have power. The state in which a drive settles need not be
/// its cheapest.
Watts resting_power(const Device& device, const scenario::Scenario& scenario, const scenario::Inventory& inventory) {
  if (!scenario.io) return {};
  Watts least = device.sheet->sleep_power;
  const Node parameters = inventory.drive_models[device.model]->parameters();
  for (const auto& [timeout, power] : {std::pair{"doze_after", "doze_power"}, {"low_rpm_after", "low_rpm_power"}}) {
    const Node* after = parameters.find(timeout);
    if (after != nullptr && after->is_scalar()) least = std::min(least, Value<Watts>::read(*parameters.find(power)));
  }
  return least * device.drives;
}

/// Adds to `always` what hosts of the kind draw even when they are not on.
HostKind kind_of(const Host& host, double count, const scenario::Scenario& scenario,
                 const scenario::Inventory& inventory, const DemandProfile& demand, Watts& always) {
  const HostModel& model = *host.model;
  HostKind kind{count, {host.core_limit, static_cast<double>(host.memory_limit.value)}};
  Watts drives;
  for (const DeviceId id : host.devices) {
    const Device& device = inventory.all.devices[id];
    drives += resting_power(device, scenario, inventory);
    for (const std::size_t resource : {2U, device.sheet->kind == DriveKind::ssd ? 3U : 4U})
      kind.room[resource] += static_cast<double>(device.capacity.value);
  }
  const double capacity = demand.in_mips ? model.capacity() : model.cores;
  const double most = std::min({capacity, demand.load_per_core * kind.room[0], demand.load_per_byte * kind.room[1]});
  kind.curve = points_below(model, most / capacity);
  Watts off = std::min(model.off_power, Watts(kind.curve.front().watts) + drives);
  for (const Transition& transition : {model.boot, model.shutdown})
    off = transition.time > Duration() ? std::min(off, transition.power) : off;
  for (HostKind::Point& point : kind.curve) point = {point.load * capacity, point.watts + (drives - off).value};
  always += off * count;
  return kind;
}

std::vector<HostKind> host_kinds(const scenario::Scenario& scenario, const scenario::Inventory& inventory,
                                 const DemandProfile& demand, Watts& always) {
  std::vector<HostKind> kinds;
  std::size_t first = 0;
  for (const scenario::HostGroup& group : scenario.hosts) {
    for (std::size_t i = 0; i < std::min<std::size_t>(group.models.size(), group.count); ++i) {
      const std::size_t count = (group.count - i - 1) / group.models.size() + 1;
      HostKind kind =
          kind_of(inventory.all.hosts[first + i], static_cast<double>(count), scenario, inventory, demand, always);
      const auto alike = std::ranges::find_if(
          kinds, [&](const HostKind& other) { return other.room == kind.room && other.curve == kind.curve; });
      if (alike == kinds.end()) {
        kinds.push_back(std::move(kind));
      } else {
        alike->count += kind.count;
      }
    }
    first += group.count;
  }
  return kinds;
}

Watts power_of_stores_and_switches(const scenario::Scenario& scenario, const scenario::Inventory& inventory) {
  Watts power = scenario.network.switch_power * static_cast<double>(inventory.racks.size());
  for (const DeviceId id : inventory.all.stores) {
    const scenario::StoreSpec& store = *inventory.devices[id].store;
    power += resting_power(inventory.all.devices[id], scenario, inventory) +
             store.idle_power * (scenario.io ? store.nodes : 0);
  }
  return power;
}

/// The load, times seconds, that guests asked for and did not get. It is never too little.
double work_undone(const scenario::Inventory& inventory, const engine::Outcome& outcome, bool in_mips) {
  double mips_seconds = 0;
  for (const engine::CpuAccounts::OfGuest& guest : outcome.accounts.cpu.guests)
    mips_seconds += std::max(0.0, guest.asked - guest.got);
  double slowest = HUGE_VAL;
  for (const Host& host : inventory.all.hosts) slowest = std::min(slowest, host.model->mips);
  return in_mips ? mips_seconds : mips_seconds / slowest;
}

/// The bound may leave work undone at this price, and is paid back for what the run left undone. It holds at any
/// price. A high one keeps whole hosts on, and a low one loses little where much was left undone.
double price_of_work_undone(const std::vector<HostKind>& kinds, double undone, Joules energy) {
  double dearest = 1e-9;
  for (const HostKind& kind : kinds) {
    if (kind.curve.back().load > 0) dearest = std::max(dearest, kind.curve.back().watts / kind.curve.back().load);
  }
  return std::clamp(0.001 * energy.value / std::max(undone, 1e-30), dearest, 1e4 * dearest);
}

}  // namespace

std::optional<Joules> energy_floor(const scenario::Scenario& scenario, const scenario::Inventory& inventory,
                                   const engine::Outcome& outcome) {
  // In each of these cases the policy decides when, or for how long, guests run.
  const auto job_or_image = [&](const scenario::GuestPlan& plan) {
    return plan.group->work || (scenario.io && plan.group->image > Bytes());
  };
  if (!inventory.failures.empty() || scenario.when_full == scenario::Scenario::WhenFull::wait ||
      std::ranges::any_of(inventory.guests, job_or_image))
    return std::nullopt;
  const DemandProfile demand = demand_profile(inventory, outcome);
  Watts always = power_of_stores_and_switches(scenario, inventory);
  std::vector<HostKind> kinds = host_kinds(scenario, inventory, demand, always);
  const double undone = work_undone(inventory, outcome, demand.in_mips);
  const double price = price_of_work_undone(kinds, undone, outcome.accounts.energy.all.total());
  const LeastPower least(std::move(kinds), price);
  const int branches = std::max(least_branches, branches_in_all / static_cast<int>(demand.slices.size() + 1));
  Joules of_hosts(-price * undone);
  for (const DemandProfile::Slice& slice : demand.slices) {
    const double watts =
        least.of(slice.room, slice.least_load, branches) + least.least_slope() * (slice.mean_load - slice.least_load);
    of_hosts += Watts(watts) * (slice.to - slice.from);
  }
  // A run that reaches the floor adds the same joules up in another order.
  constexpr double rounding = 1e-10;
  return (std::max(of_hosts, Joules()) + always * outcome.duration) * (scenario.facility.pue * (1 - rounding));
}

}  // namespace iowatt::results
