#include "sim/io/fluid/rate_sharing.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/prefetch.h"
#include "sim/io/fluid/doubts.h"
#include "sim/io/fluid/station_waits.h"
#include "sim/io/stations/cpu_account.h"

namespace iowatt::io {
namespace {

constexpr double no_limit = std::numeric_limits<double>::infinity();
constexpr int most_rounds = 100;

/// Drives answer to within a thousandth, and links exactly.
bool differ(double one, double other, const Flow& flow) {
  const double precision = flow.stream->path().drives.empty() ? 1e-10 : 1e-4;
  return one != other && !(std::abs(one - other) <= precision * std::min(one, other));
}

/// A closed loop on one drive is that drive's to work out. One that spans several is closed here.
bool closes_itself(const FluidStream& stream) { return stream.closed() && stream.path().drives.size() != 1; }

/// The part of a closed loop's turn that is not spent in drives.
double time_elsewhere_s(const Flow& flow) {
  const FluidStream& stream = *flow.stream;
  return stream.path().delay_s + flow.link_wait_s + flow.node_wait_s +
         stream.path().failing * to_seconds(failure_delay) + to_seconds(stream.rates().think);
}

/// The flows of a large fleet do not fit the processor's caches, and each lies behind three pointers. Asking for one
/// step of all of a station's users at once lets the processor fetch them side by side.
void prefetch_users(const Station& station) {
  for (const auto [flow, index] : station.users) prefetch(flow, sizeof(Flow));
  for (const auto [flow, index] : station.users) {
    prefetch(flow->uses.data(), flow->uses.size() * sizeof(Flow::Use));
    prefetch(flow->stream.get(), sizeof(FluidStream));
  }
  for (const auto [flow, index] : station.users)
    prefetch(&flow->stream->path().drives[index - Flow::own_limits], sizeof(FluidPath::OnDrive));
}

}  // namespace

void prefetch_ahead(std::span<Flow* const> flows, std::size_t place) {
  if (place + 4 < flows.size()) prefetch(flows[place + 4], sizeof(Flow));
  if (place + 2 >= flows.size()) return;
  const Flow& flow = *flows[place + 2];
  prefetch(flow.uses.data(), flow.uses.size() * sizeof(Flow::Use));
  prefetch(flow.stream.get(), sizeof(FluidStream));
}

void RateSharing::add_drive(FluidDriveQueue& queue) {
  drives_.push_back({.queue = &queue, .drive = static_cast<DriveIndex>(drives_.size())});
}

Station& RateSharing::cores_of(Site site, Station::Kind kind) {
  if (site >= sites_.size()) sites_.resize(std::size_t{site} + 1);
  sites_[site].capacity = &hardware_.site(site).offer.all;
  sites_[site].kind = kind;
  return sites_[site];
}

void RateSharing::mark(Station& station) {
  if (!std::exchange(station.stale, true))
    (station.queue != nullptr ? stale_drives_ : stale_others_).push_back(&station);
  if (!std::exchange(station.touched, true)) touched_stations_.push_back(&station);
}

void RateSharing::mark(Flow& flow) {
  if (!std::exchange(flow.stale, true)) stale_flows_.push_back(&flow);
  if (std::exchange(flow.touched, true)) return;
  touched_flows_.push_back(&flow);
  flow.waits_changed = false;
  flow.damping = 1;
  flow.last_change = 0;
}

void RateSharing::allow(Flow& flow, std::uint32_t use, double rate) {
  const double before = std::exchange(flow.uses[use].allowance, rate);
  if (before == rate) return;
  if (std::min(before, rate) <= flow.second_least) flow.rank();
  if (differ(before, rate, flow) || !flow.touched) mark(flow);
}

void RateSharing::unlink(Flow& flow) {
  for (const Flow::Use& use : flow.uses) {
    if (use.station == nullptr) continue;
    std::erase_if(use.station->users, [&](const Station::User& user) { return user.flow == &flow; });
    mark(*use.station);
  }
  flow.uses.clear();
}

void RateSharing::add_use(Flow& flow, Station& station, double amount, double weight) {
  station.users.push_back({&flow, static_cast<std::uint32_t>(flow.uses.size())});
  flow.uses.push_back({&station, amount, weight});
  mark(station);
}

void RateSharing::link(Flow& flow) {
  const FluidStream& stream = *flow.stream;
  const FluidPath& path = stream.path();
  flow.uses.reserve(Flow::own_limits + path.drives.size() + path.links.size() + path.nodes.size() + 1);
  flow.uses.assign(Flow::own_limits, {});
  flow.uses[Flow::few_drives].allowance = path.most_iops;
  flow.link_wait_s = flow.node_wait_s = 0;
  double quickest_s = time_elsewhere_s(flow);
  for (const FluidPath::OnDrive& part : path.drives) {
    add_use(flow, drives_[part.drive], part.operations);
    quickest_s += part.latency_weight * to_seconds(hardware_.sheet(part.drive).read_latency);
  }
  if (closes_itself(stream)) flow.uses[Flow::loop].allowance = stream.rates().depth / quickest_s;
  for (const FluidPath::OnLink& on : path.links) {
    if (on.link->shared) {
      Station& station = links_[on.link];
      station.capacity = &on.link->bandwidth.value;
      station.kind = Station::Kind::link;
      add_use(flow, station, on.bytes, on.weight);
      flow.uses.back().on_link = &on;
    } else {
      double& most = flow.uses[Flow::backbone].allowance;
      most = std::min(most, on.link->bandwidth.value / on.bytes);
    }
  }
  for (const FluidPath::OnNode& on : path.nodes) add_use(flow, cores_of(on.site, Station::Kind::node_cores), on.cpu_s);
  const bool pays = stream.plan().payer && hardware_.site(stream.plan().host).model != nullptr && path.reaching() > 0;
  flow.host_use = pays ? static_cast<std::uint32_t>(flow.uses.size()) : 0;
  if (pays) add_use(flow, cores_of(stream.plan().host, Station::Kind::host_cores), 0);
  flow.rank();
}

void RateSharing::reconsider(Flow& flow) {
  mark(flow);
  flow.priced_at = -1;
  allow(flow, Flow::wish, flow.stream->wanted());
  pass_on(flow);
}

void RateSharing::share(Duration now) {
  for (bool again = true; again;) {
    relax(now);
    again = false;
    for (std::size_t i = 0; i < touched_flows_.size(); ++i) {
      if (!touched_flows_[i]->stream->falls_behind(touched_flows_[i]->rate())) continue;
      reconsider(*touched_flows_[i]);
      again = true;
    }
  }
  for (std::size_t i = 0; i < touched_flows_.size(); ++i) {
    prefetch_ahead(touched_flows_, i);
    Flow* flow = touched_flows_[i];
    flow->touched = false;
    flow->stream->set_pace({flow->rate(), flow->latency_s, flow->uses[flow->host_use].amount}, now);
  }
  changed_flows_.swap(touched_flows_);
  touched_flows_.clear();
  changed_drives_.clear();
  for (Station* station : touched_stations_) {
    station->touched = false;
    if (station->queue != nullptr) commit_drive(*changed_drives_.emplace_back(station), now);
  }
  touched_stations_.clear();
}

void RateSharing::relax(Duration now) {
  const auto each_stale = [](auto& stale, auto& at_work, const auto& visit) {
    at_work.swap(stale);
    for (auto* each : at_work) {
      each->stale = false;
      visit(*each);
    }
    at_work.clear();
  };
  for (int round = 0; !stale_drives_.empty() || !stale_flows_.empty() || !stale_others_.empty(); ++round) {
    if (round == most_rounds) {
      // The rates have not settled, but no station may give more than it has.
      for (Station* station : touched_stations_) {
        station->stale = false;
        if (station->queue == nullptr) share_station(*station, true);
      }
      each_stale(stale_flows_, flows_at_work_, [](Flow& /*flow*/) {});
      stale_drives_.clear();
      stale_others_.clear();
      return;
    }
    // A drive's answer costs far more than a link's, so drives are asked once the others agree.
    for (int pass = 0; pass < most_rounds && !stale_others_.empty(); ++pass) {
      each_stale(stale_others_, stations_at_work_, [&](Station& station) { share_station(station, false); });
      for (Flow* flow : stale_flows_) pass_on(*flow);
    }
    each_stale(stale_drives_, stations_at_work_, [&](Station& station) { ask_drive(station, now); });
    each_stale(stale_flows_, flows_at_work_, [&](Flow& flow) { revise(flow); });
  }
}

void RateSharing::ask_drive(Station& station, Duration now) {
  FluidDriveQueue& queue = *station.queue;
  prefetch_users(station);
  queue.catch_up(now);
  queue.demands.clear();
  queue.weights.clear();
  for (const auto [flow, index] : station.users) {
    const FluidStream& stream = *flow->stream;
    Flow::Use& use = flow->uses[index];
    IoRates& demand = queue.demands.emplace_back(stream.path().drives[index - Flow::own_limits].mix);
    queue.weights.push_back(stream.plan().weight);
    use.asked = flow->rate_without(index);
    demand.iops = use.asked * use.amount;
    if (closes_itself(stream)) {
      // All its requests may meet at this drive.
      demand.depth = static_cast<std::uint32_t>(std::lround(demand.depth * std::max(1.0, use.amount)));
      demand.think = {};
    } else if (stream.closed()) {
      demand.think = from_seconds(time_elsewhere_s(*flow) / use.amount);
    }
  }
  queue.ask();
  for (std::size_t i = 0; i < station.users.size(); ++i) {
    const auto [flow, index] = station.users[i];
    Flow::Use& use = flow->uses[index];
    const double served = queue.served[i].iops / use.amount;
    allow(*flow, index, served < use.asked * (1 - 1e-9) ? served : no_limit);
    const double latency_s = to_seconds(queue.served[i].mean_latency);
    if (std::exchange(use.latency_s, latency_s) != latency_s) mark(*flow);
  }
}

void RateSharing::revise(Flow& flow) {
  const FluidPath& path = flow.stream->path();
  double slowest_s = 0;
  flow.latency_s = 0;
  for (std::size_t i = 0; i < path.drives.size(); ++i) {
    const double latency_s = flow.uses[Flow::own_limits + i].latency_s;
    flow.latency_s += path.drives[i].latency_weight * latency_s;
    slowest_s = std::max(slowest_s, latency_s);
  }
  flow.latency_s += path.mirrored_writes * slowest_s;
  if (flow.waits_changed) {
    const double before_s = flow.link_wait_s + flow.node_wait_s;
    add_up_waits(flow);
    // The one drive of a closed loop works its rate out, from the time that its requests spend elsewhere.
    if (flow.stream->closed() && path.drives.size() == 1 && flow.link_wait_s + flow.node_wait_s != before_s)
      mark(*flow.uses[Flow::own_limits].station);
  }
  const double in_drives_s =
      std::exchange(flow.latency_s, flow.latency_s + path.delay_s + flow.link_wait_s + flow.node_wait_s);
  if (closes_itself(*flow.stream)) close_loop(flow, in_drives_s);
  price(flow);
  pass_on(flow);
}

/// Little's law. Latency rises steeply near a drive's limit, so the steps shorten each time that they turn round.
void RateSharing::close_loop(Flow& flow, double in_drives_s) {
  const FluidStream& stream = *flow.stream;
  const double target = stream.rates().depth / (in_drives_s + time_elsewhere_s(flow));
  const double present = flow.rate();
  if (stream.path().drives.empty() || present <= 0) return allow(flow, Flow::loop, target);
  if (flow.tightest != Flow::loop && target >= present) {
    // Something else holds it back, and any limit between its rate and the target will do.
    const double limit = flow.uses[Flow::loop].allowance;
    if (limit > 2 * target || limit < std::min(target, 1.1 * present)) allow(flow, Flow::loop, target);
    return;
  }
  const double change = std::log(target / present);
  if (change * std::exchange(flow.last_change, change) < 0) flow.damping /= 2;
  allow(flow, Flow::loop, present * std::exp(flow.damping * change));
}

void RateSharing::price(Flow& flow) {
  if (flow.host_use == 0 || !differ(flow.priced_at, flow.rate(), flow)) return;
  flow.priced_at = flow.rate();
  const FluidStream& stream = *flow.stream;
  const SiteState& host = hardware_.site(stream.plan().host);
  IoRates rates = stream.path().uncached;
  rates.iops = flow.rate() * stream.path().reaching();
  Flow::Use& use = flow.uses[flow.host_use];
  use.amount = stream.path().reaching() *
               work_of_request(*host.model, rates, hardware_.sheet(stream.plan().layout.targets.front().drive).kind);
  mark(*use.station);
  allow(flow, Flow::cores, most_cpu_for_stream(host, host.offer.each) / use.amount);
}

/// Has those stations answer again of which the flow now asks something else.
void RateSharing::pass_on(Flow& flow) {
  for (std::uint32_t i = Flow::own_limits; i < flow.uses.size(); ++i) {
    const Flow::Use& use = flow.uses[i];
    const double asked = flow.rate_without(i);
    // A link or a core that gives less than is asked does not care how much less.
    const bool same_answer = use.station->queue == nullptr && use.allowance < std::min(asked, use.asked);
    if (!same_answer && differ(use.asked, asked, flow)) mark(*use.station);
  }
}

void RateSharing::share_station(Station& station, bool only_tighten) {
  claims_.clear();
  for (const auto [flow, index] : station.users) {
    Flow::Use& use = flow->uses[index];
    use.asked = only_tighten ? flow->rate() : flow->rate_without(index);
    claims_.push_back({use.amount > 0 ? use.amount * use.asked : 0, use.weight});
  }
  const double level = std::isfinite(*station.capacity) ? share_fairly(claims_, *station.capacity) : no_limit;
  for (std::size_t i = 0; i < claims_.size(); ++i) {
    const auto [flow, index] = station.users[i];
    // A flow that asks for about its share is held to it, since it may come to ask a little more unnoticed.
    const bool limits = claims_[i].demand > 0.999 * level * claims_[i].weight;
    if (limits || !only_tighten)
      allow(*flow, index, limits ? level * claims_[i].weight / flow->uses[index].amount : no_limit);
  }
  station.load = station.open_load = 0;
  station.kinds_of_users = {};
  if (!std::isfinite(*station.capacity)) return;
  for (std::size_t i = 0; i < claims_.size(); ++i) {
    station.load += claims_[i].share / *station.capacity;
    if (station.users[i].flow->stream->closed()) continue;
    station.open_load += claims_[i].share / *station.capacity;
    station.kinds_of_users.bursting |=
        hides_bursts(*station.users[i].flow->stream, claims_[i].share / *station.capacity);
    station.kinds_of_users.overloading |= claims_[i].share < 0.999 * claims_[i].demand;
  }
  if (!only_tighten && station.kind != Station::Kind::host_cores) note_waits(station);
}

/// Call it with the station's shares in `claims_`.
void RateSharing::note_waits(Station& station) {
  // Nobody asks for the latencies of copies, and their messages are long enough to keep a link busy.
  const auto is_counted = [](const Station::User& user) { return user.flow->stream->plan().counted; };
  if (std::ranges::none_of(station.users, is_counted)) return;
  find_waits(station, claims_, waits_s_);
  for (std::size_t i = 0; i < waits_s_.size(); ++i) {
    const auto [flow, index] = station.users[i];
    Flow::Use& use = flow->uses[index];
    const double least_s =
        0.02 * std::max(use.latency_s,
                        flow->stream->path().delay_s / static_cast<double>(flow->uses.size() - Flow::own_limits));
    if (!is_counted(station.users[i]) || std::abs(waits_s_[i] - use.latency_s) <= least_s) continue;
    use.latency_s = waits_s_[i];
    mark(*flow);
    flow->waits_changed = true;
  }
}

/// A drive that holds a stream back goes on being asked for more, which is how it knows that its queue is full.
void RateSharing::commit_drive(Station& station, Duration now) {
  FluidDriveQueue& queue = *station.queue;
  prefetch_users(station);
  bool overloaded = false;
  station.load = station.open_load = 0;
  for (std::size_t i = 0; i < station.users.size(); ++i) {
    const auto [flow, index] = station.users[i];
    const FluidStream& stream = *flow->stream;
    const double load = stream.rate() * stream.path().drives[index - Flow::own_limits].occupancy_s;
    station.load += load;
    station.open_load += stream.closed() ? 0 : load;
    if (flow->uses[index].allowance <= stream.rate() * 1.002) {
      overloaded |= !stream.closed();
    } else {
      queue.demands[i].iops = queue.served[i].iops = stream.rate() * flow->uses[index].amount;
    }
  }
  queue.commit(overloaded, now);
  station.kinds_of_users = users_of_drive(station, hardware_.sheet(station.drive));
}

}  // namespace iowatt::io
