#include "placement/io_aware/planner.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace iowatt {
namespace {

/// Of a host's idle power: what it is worth to take a whole drive's space or throughput, and to fill a fuller host.
constexpr double drive_worth = 0.25;
constexpr double fullness_worth = 0.1;
constexpr Watts strain_worth{0.5};
/// Bounds the time that one choice takes in a large fleet.
constexpr std::size_t most_running_hosts = 100;

double share_of(const Guest& guest, const HostModel& model, const Host& host) {
  return std::max(
      {guest.cores / host.core_limit, guest.memory / host.memory_limit, guest.demand(model) / model.capacity()});
}

}  // namespace

Price& Price::operator+=(const Price& other) {
  return *this = {violators + other.violators, boots || other.boots, power + other.power, regret + other.regret};
}

std::vector<VolumeId> Planner::neighbours(const Device& device, const Guest& guest) const {
  std::vector<VolumeId> volumes = device.volumes;
  for (auto [entry, end] = arriving_.equal_range(device.id); entry != end; ++entry) volumes.push_back(entry->second);
  std::erase_if(volumes, [&](VolumeId id) { return cluster_.volumes[id].guest == guest.id; });
  return volumes;
}

Price Planner::volume_price(const Volume& volume, const Device& device, std::vector<VolumeId> others,
                            const Host& host) {
  const Forecast::Outlook before = forecast_.outlook(device, others, cluster_);
  others.push_back(volume.id);
  const Forecast::Outlook after = forecast_.outlook(device, others, cluster_);
  const double taken = volume.size / device.capacity + std::min(1.0, after.load) - std::min(1.0, before.load);
  return {std::max(0, after.violators - before.violators), false, after.power - before.power,
          strain_worth * (after.strain - before.strain) + host.model->power().idle() * (drive_worth * taken)};
}

Price Planner::host_price(const Guest& guest, const Host& host, const Placement& placement) const {
  const HostModel& model = *host.model;
  const bool here = guest.host == host.id;
  double demand = guest.demand(model) - guest.io_demand;
  for (std::size_t i = 0; i < guest.volumes.size(); ++i) {
    const Device& device = cluster_.devices[placement.devices[i]];
    IoRates rates = cluster_.volumes[guest.volumes[i]].expected();
    rates.iops = estimate(rates, device).iops;
    demand += model.io_demand(rates, device.sheet->kind);
  }
  const double before = std::max(0.0, draft_.demand(host.id) - (here ? guest.demand(model) : 0)) / model.capacity();
  const double after = before + demand / model.capacity();
  // A guest keeps its place up to a higher load than it would be given one at, so that it does not go to and fro.
  const bool overbooked = host.reserved_cores + (here ? 0 : guest.cores) > model.cores + 1e-9 || involves(host.id);
  const bool overloaded =
      after > (overbooked && !here && host.core_limit > model.cores ? max_load_ : 1 + 1e-9) && before > 0;
  Price price{overloaded ? 1 : 0, !host.running() && !involves(host.id),
              model.power_at(after) - model.power_at(before)};
  const Watts idle = model.power_at(0);
  if (overloaded) price.regret += idle * after;
  if (!price.boots) {
    price.regret -= idle * (fullness_worth * std::max({host.reserved_cores / host.core_limit,
                                                       host.reserved_memory / host.memory_limit, before}));
    return price;
  }
  Watts standing = idle - model.off_power;
  for (const DeviceId id : host.devices) standing += cluster_.devices[id].sheet->sleep_power;
  price.power += standing;
  // Later guests will share most of that, the more so the larger the host.
  price.regret -= standing * (0.75 * (1 - std::min(1.0, share_of(guest, model, host))));
  return price;
}

std::optional<Offer> Planner::offer_on(const Guest& guest, const Host& host, std::optional<DeviceId> shunned) {
  if (!draft_.fits(guest, host.id)) return std::nullopt;
  Offer offer{{host.id}};
  std::vector<DeviceId>& chosen = offer.placement.devices;
  for (const VolumeId id : guest.volumes) {
    const Volume& volume = cluster_.volumes[id];
    std::optional<std::pair<DeviceId, Price>> best;
    for (const DeviceId candidate : cluster_.candidates(volume, host)) {
      const Device& device = cluster_.devices[candidate];
      if (candidate == shunned || !ClusterView::suits(volume, device)) continue;
      std::vector<VolumeId> others = neighbours(device, guest);
      Bytes needed = ClusterView::room_needed(volume, device);
      for (std::size_t i = 0; i < chosen.size(); ++i) {
        if (chosen[i] == candidate)
          needed += ClusterView::room_needed(cluster_.volumes[others.emplace_back(guest.volumes[i])], device);
      }
      if (needed > draft_.free(device)) continue;
      Price price = volume_price(volume, device, std::move(others), host);
      // A volume is copied only to keep an objective or to empty a drive, never for a watt.
      if (volume.device == candidate) price.regret -= Watts(1e3);
      if (!best || price.rank() < best->second.rank()) best = {candidate, price};
    }
    if (!best) return std::nullopt;
    if (volume.device == best->first) best->second.regret += Watts(1e3);
    chosen.push_back(best->first);
    offer.price += best->second;
  }
  offer.price += host_price(guest, host, offer.placement);
  return offer;
}

std::optional<Offer> Planner::best_offer(const Guest& guest, const std::function<bool(const Host&)>& allowed,
                                         std::optional<DeviceId> shunned) {
  std::optional<Offer> best;
  const auto consider = [&](const Host& host) {
    std::optional<Offer> offer = offer_on(guest, host, shunned);
    const bool possible = offer.has_value();
    if (possible && (!best || offer->price.rank() < best->price.rank())) best = std::move(offer);
    return possible;
  };
  std::size_t running = 0;
  std::set<const HostModel*> kinds_off;
  // From the last: hosts fill in order, so those with room are at the end.
  for (auto host = cluster_.hosts.rbegin(); host != cluster_.hosts.rend() && running < most_running_hosts; ++host) {
    if (!host->running() && !involves(host->id)) continue;
    const bool has_cpu = draft_.demand(host->id) + (guest.host == host->id ? 0 : guest.demand(*host->model)) <=
                         host->model->capacity() * (1 + 1e-9);
    if (has_cpu && draft_.fits(guest, host->id) && allowed(*host) && consider(*host)) ++running;
  }
  if (best && best->price.violators == 0) return best;
  for (const Host& host : cluster_.hosts) {
    if (!host.running() && !kinds_off.contains(host.model) && !involves(host.id) && allowed(host) && consider(host))
      kinds_off.insert(host.model);
  }
  // A host that is short of CPU is better than a rejection.
  if (!best && !guest.host) std::ranges::for_each(cluster_.hosts, consider);
  return best;
}

Price Planner::present_price(const Guest& guest) {
  const Placement placement = cluster_.placement_of(guest);
  const Host& host = cluster_.hosts[placement.host];
  Price price = host_price(guest, host, placement);
  for (std::size_t i = 0; i < guest.volumes.size(); ++i) {
    const Device& device = cluster_.devices[placement.devices[i]];
    std::vector<VolumeId> others = neighbours(device, guest);
    for (std::size_t earlier = 0; earlier < i; ++earlier) {
      if (placement.devices[earlier] == device.id) others.push_back(guest.volumes[earlier]);
    }
    price += volume_price(cluster_.volumes[guest.volumes[i]], device, std::move(others), host);
  }
  return price;
}

void Planner::add_copy(Passage& passage, const Volume& volume, const Device& to, Bandwidth link) {
  const Device& from = cluster_.devices[volume.device.value_or(to.id)];
  constexpr double request = 1 << 20;
  const Bandwidth rate =
      std::min({link, from.sheet->read_bandwidth * from.drives, to.sheet->write_bandwidth * to.drives / to.replicas});
  const Duration time = volume.size / rate;
  passage.time += time;
  for (const Device* device : {&from, &to}) {
    const IoRates copy{.iops = rate.value / request,
                       .read_share = device == &from ? 1.0 : 0.0,
                       .sequential_share = 1,
                       .read_size = request,
                       .write_size = request,
                       .depth = 4};
    passage.energy += estimate(copy, *device).power * time;
    passage.violators += std::max(0, forecast_.outlook(*device, device->volumes, cluster_, &copy).violators -
                                         forecast_.outlook(*device, device->volumes, cluster_).violators);
  }
}

Planner::Passage Planner::passage(const Guest& guest, const Placement& to) {
  const Placement from = cluster_.placement_of(guest);
  const HostModel& source = *cluster_.hosts[from.host].model;
  const HostModel& target = *cluster_.hosts[to.host].model;
  const Bandwidth link = std::min(source.link, target.link);
  Passage passage;
  if (from.host != to.host) passage.time = guest.memory / link;
  for (std::size_t i = 0; i < to.devices.size(); ++i) {
    const Device& device = cluster_.devices[to.devices[i]];
    const bool crosses = device.host != cluster_.devices[from.devices[i]].host || !device.host;
    if (device.id != from.devices[i])
      add_copy(passage, cluster_.volumes[guest.volumes[i]], device, crosses ? link : Bandwidth(1e15));
  }
  // Half a core on each side.
  for (const HostModel* model : {&source, &target})
    passage.energy += (model->power_at(0.5 / model->cores) - model->power_at(0)) * passage.time;
  return passage;
}

void Planner::plan(const Guest& guest, Placement to) {
  for (std::size_t i = 0; i < to.devices.size(); ++i) {
    if (cluster_.volumes[guest.volumes[i]].device != to.devices[i]) arriving_.emplace(to.devices[i], guest.volumes[i]);
  }
  for (const HostId host : {guest.host.value_or(to.host), to.host}) ++involved_[host];
  draft_.add(guest, planned_.emplace_back(Action::move(guest.id, std::move(to))).placement);
}

void Planner::take_back_last() {
  const Action& move = planned_.back();
  std::erase_if(arriving_, [&](const auto& entry) { return cluster_.volumes[entry.second].guest == move.guest; });
  for (const HostId host : {cluster_.guests[move.guest].host.value_or(move.placement.host), move.placement.host}) {
    if (--involved_[host] == 0) involved_.erase(host);
  }
  planned_.pop_back();
  draft_.take_back_last();
}

bool Planner::involves(HostId host) const { return involved_.contains(host); }

}  // namespace iowatt
