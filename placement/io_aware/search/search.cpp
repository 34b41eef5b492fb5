#include "placement/io_aware/search/search.h"

#include <fmt/core.h>

#include "placement/io_aware/search/dispatch.h"

namespace iowatt::io_aware {
namespace {

/// In units of a host's standing power: the least gain for which guests are moved, and the least fault that draws the
/// search to a host.
constexpr double least_gain = 0.05;
constexpr double least_trouble = 0.1;
/// Of one step.
constexpr std::size_t most_hosts_tried = 12;
constexpr double most_lifted_at_random = 12;

}  // namespace

bool Search::is_free(const Member& member) const {
  if (!batch_.empty()) return member.status == Member::Status::arriving;
  return member.status == Member::Status::settled || member.status == Member::Status::expected;
}

/// Against the fleet's first host, which is as good a measure as any.
double Search::size_of(const Member& member) const {
  const Guest& guest = cluster_.guests[member.guest];
  const Host& host = cluster_.hosts.front();
  return std::max({guest.cores / host.core_limit, guest.memory / host.memory_limit,
                   member.cpu.mean * guest.peak_demand(*host.model) / host.model->capacity()});
}

double Search::trouble(HostId id) const {
  const Host& host = cluster_.hosts[id];
  double sum = prices_.host_trouble(host, plan_.load(id));
  const auto add_device = [&](DeviceId device) {
    const DeviceLoad& load = plan_.device_load(device);
    if (plan_.device_price(device) > least_trouble * prices_.unit())
      sum += prices_.device_trouble(predictor_.of(cluster_.devices[device], load.mix), load);
  };
  std::ranges::for_each(host.devices, add_device);
  for (const DeviceId store : cluster_.stores) {
    const auto uses = [&](MemberId member) { return std::ranges::count(plan_[member].at->devices, store) > 0; };
    if (std::ranges::any_of(plan_.members_on(id), uses)) add_device(store);
  }
  return sum;
}

void Search::survey() {
  hosts_.clear();
  troubled_.clear();
  for (const HostId host : plan_.open_hosts()) {
    if (std::ranges::none_of(plan_.members_on(host), [&](MemberId id) { return is_free(plan_[id]); })) continue;
    hosts_.push_back(host);
    if (trouble(host) > least_trouble * prices_.unit()) troubled_.push_back(host);
  }
}

HostId Search::emptiest_of(int draws) {
  const auto fill = [&](HostId host) {
    return plan_.is_open(host) ? Prices::fill(cluster_.hosts[host], plan_.load(host)) : HUGE_VAL;
  };
  HostId emptiest = any_host();
  for (; draws > 1; --draws) {
    if (const HostId other = any_host(); fill(other) < fill(emptiest)) emptiest = other;
  }
  return emptiest;
}

void Search::lift_from(HostId host, double share, Step& step) {
  for (const MemberId id : std::vector(plan_.members_on(host))) {
    if (!plan_[id].at || !is_free(plan_[id]) || random_.uniform() >= share) continue;
    step.lifted.push_back({id, plan_[id].at, plan_[id].migration_cost});
    // It must be able to go back, and to stay where it is.
    for (const std::optional<Spot>& spot : {plan_[id].at, plan_[id].origin}) {
      if (!spot) continue;
      step.hosts.push_back(spot->host);
      for (const DeviceId device : spot->devices)
        step.hosts.push_back(cluster_.devices[device].host.value_or(spot->host));
    }
    plan_.lift(id);
  }
}

Search::Step Search::ruin() {
  Step step;
  const int draws = hosts_.size() > most_hosts_tried ? 8 : 2;
  const bool for_trouble = !troubled_.empty() && random_.below(2) == 0;
  const HostId first = for_trouble ? troubled_[random_.below(troubled_.size())]
                                   : emptiest_of(1 + static_cast<int>(random_.below(draws)));
  step.first = first;
  step.trouble = trouble(first);
  step.of_drives = prices_.host_trouble(cluster_.hosts[first], plan_.load(first)) < step.trouble / 2;
  enum Aim { stir, close, replace };
  const auto aim = for_trouble && random_.below(4) > 0 ? stir : static_cast<Aim>(random_.below(3));

  std::vector<HostId> closed;
  if (aim != stir) closed.push_back(first);
  if (aim == replace && random_.below(2) == 0) closed.push_back(emptiest_of(draws));
  for (const HostId host : closed) lift_from(host, 1, step);
  std::vector<HostId> stirred;
  if (aim == stir) stirred.push_back(first);
  for (std::uint64_t others = random_.below(batch_.empty() ? 3 : 5); others > 0; --others)
    stirred.push_back(any_host());
  for (const HostId host : stirred) {
    const auto members = static_cast<double>(plan_.members_on(host).size());
    if (members == 0) continue;
    plan_.pin(step.pinned.emplace_back(host), true);
    lift_from(host, std::min(1.0, most_lifted_at_random / members) * (0.1 + 1.1 * random_.uniform()), step);
  }
  for (std::size_t i = 0; i < 3 && !unplaced_.empty(); ++i) {
    const MemberId id = unplaced_[random_.below(unplaced_.size())];
    if (std::ranges::count(step.lifted, id, &Step::Lifted::id) == 0) step.lifted.push_back({id, {}, 0});
  }

  const std::vector<HostId>& open = plan_.open_hosts();
  if (open.size() <= most_hosts_tried) step.hosts.insert(step.hosts.end(), open.begin(), open.end());
  for (std::size_t i = 0; open.size() > most_hosts_tried && i < most_hosts_tried; ++i)
    step.hosts.push_back(i % 4 == 0 ? open[random_.below(open.size())] : emptiest_of(draws));
  std::vector<HostId> unused;
  fleet_.add_unused(unused, aim == replace ? 3 : 1);
  std::erase_if(unused, [&](HostId host) { return std::ranges::count(closed, host) > 0; });
  if (!unused.empty() && (aim == replace || (for_trouble && random_.below(3) == 0)))
    plan_.pin(step.pinned.emplace_back(unused[random_.below(unused.size())]), true);
  step.hosts.insert(step.hosts.end(), unused.begin(), unused.end());
  std::erase_if(step.hosts, [&](HostId host) { return std::ranges::count(closed, host) > 0 && !plan_.is_open(host); });
  std::ranges::sort(step.hosts);
  step.hosts.erase(std::unique(step.hosts.begin(), step.hosts.end()), step.hosts.end());
  return step;
}

/// False as soon as a guest that runs finds no place.
bool Search::recreate(Step& step) {
  // Large guests first as a rule, and to a degree that varies from step to step.
  const double disorder = 3 * random_.uniform() * random_.uniform();
  std::vector<std::pair<double, MemberId>> order;
  for (const Step::Lifted& lifted : step.lifted)
    order.emplace_back(-std::log(size_of(plan_[lifted.id]) + 1e-9) + disorder * random_.exponential(1), lifted.id);
  std::ranges::stable_sort(order, {}, &std::pair<double, MemberId>::first);
  auto to_come = static_cast<double>(order.size());
  const bool complete = std::ranges::all_of(order, [&](const auto& entry) {
    return fitter_.put_among(entry.second, step.hosts, to_come--, &random_) || !plan_[entry.second].origin;
  });
  for (const HostId host : step.pinned) plan_.pin(host, false);
  return complete;
}

void Search::undo(const Step& step) {
  for (const Step::Lifted& lifted : step.lifted) plan_.lift(lifted.id);
  for (const Step::Lifted& lifted : step.lifted) {
    if (lifted.at) plan_.put(lifted.id, *lifted.at, lifted.migration_cost);
  }
}

void Search::explain(const Step& step, double gain) {
  std::string aim = fmt::format("regroups, for a gain worth {:.0f} W", gain);
  for (const Step::Lifted& lifted : step.lifted) {
    const std::optional<Spot>& origin = plan_[lifted.id].origin;
    if (origin && plan_.load(origin->host).present == 0)
      aim = fmt::format("empties {}, to save {:.0f} W", cluster_.hosts[origin->host].name, gain);
  }
  const bool relieves = step.trouble - trouble(step.first) > std::max(gain / 2, least_trouble * prices_.unit());
  if (relieves)
    aim = fmt::format("relieves the {} of {}", step.of_drives ? "storage" : "cores or the link",
                      cluster_.hosts[step.first].name);
  for (const Step::Lifted& lifted : step.lifted) {
    const Member& member = plan_[lifted.id];
    if (member.to_move() && member.at != lifted.at)
      plan_.set_motive(lifted.id, {aim, relieves, migration_costs_.of(member, *member.at).disturbed > 0});
  }
}

bool Search::try_step() {
  double gain = plan_.price();
  Step step = ruin();
  bool fine = recreate(step);
  gain -= plan_.price();
  for (const Step::Lifted& lifted : step.lifted) {
    const Member& member = plan_[lifted.id];
    if (fine && member.at.has_value() != lifted.at.has_value())
      gain += member.at ? fitter_.absence(member) : -fitter_.absence(member);
  }
  const double noise = 1e-6 * prices_.unit();
  // A batch has not been placed yet, so it may wander among plans of one price.
  fine = fine &&
         (batch_.empty() ? gain > least_gain * prices_.unit() && can_be_carried_out(plan_, cluster_) : gain > -noise);
  if (!fine) {
    undo(step);
    return false;
  }
  if (batch_.empty()) explain(step, gain);
  for (const Step::Lifted& lifted : step.lifted) {
    if (!batch_.empty() && lifted.at && !plan_[lifted.id].at) unplaced_.push_back(lifted.id);
  }
  std::erase_if(unplaced_, [&](MemberId id) { return plan_[id].at.has_value(); });
  return gain > 1e3 * noise;
}

bool Search::run(Budget budget) {
  const auto effort = [&] { return fitter_.effort() + predictor_.effort(); };
  const std::uint64_t end = effort() + budget.effort;
  bool improved = false;
  for (std::size_t steps = 0, idle = 0; idle < budget.idle_steps && effort() < end; ++steps, ++idle) {
    if (steps % std::max<std::size_t>(8, plan_.open_hosts().size()) == 0) survey();
    if (hosts_.empty()) break;
    if (!try_step()) continue;
    improved = true;
    idle = 0;
  }
  return improved;
}

void Search::place_together(std::vector<MemberId> batch, double later) {
  std::ranges::sort(batch, std::greater(), [&](MemberId id) {
    const Member& member = plan_[id];
    const Guest& guest = cluster_.guests[member.guest];
    return std::tuple(guest.needs_host.has_value(), size_of(member),
                      member.pieces.empty() ? 0 : member.pieces[0].stream->key, std::string_view(guest.name));
  });
  double to_come = static_cast<double>(batch.size()) + later;
  for (const MemberId id : batch) {
    if (!fitter_.put_anywhere(id, to_come--)) unplaced_.push_back(id);
  }
  batch_ = std::move(batch);
  run({.idle_steps = 25 * batch_.size(), .effort = std::min<std::uint64_t>(10'000 * batch_.size(), 600'000)});
  batch_.clear();
  unplaced_.clear();
}

bool Search::regroup() {
  const std::size_t hosts = plan_.open_hosts().size();
  return run({.idle_steps = 20 + std::min<std::size_t>(4 * hosts, 80), .effort = 10'000 + 10 * hosts});
}

}  // namespace iowatt::io_aware
