#include "placement/learned/admission_policy.h"

#include <algorithm>

namespace iowatt::learned {

const Params<AdmissionOptions>& admission_params() {
  using A = AdmissionOptions;
  static const auto params =
      Params<A>()
          .add("loss", &A::loss, "Bandwidth that a volume with no objectives may lose against running alone",
               between(0, 1))
          .add("length", &A::length,
               "Time for which a declared workload is watched on a test bench; 30 times that on an HDD",
               between(1_ms, 120_s))
          .add("staging", &A::staging, "Time for which an unknown workload runs alone before it is traced", positive);
  return params;
}

AdmissionPolicy::AdmissionPolicy(const AdmissionOptions& options, const PolicyContext& context)
    : fingerprints_(context, options.length), staging_(options.staging), default_slo_{.bandwidth_loss = options.loss} {}

Neighbours AdmissionPolicy::neighbours_of(const Volume& own, std::span<const VolumeId> tenants, const Device& device,
                                          const ClusterView& cluster) {
  Neighbours others;
  for (const VolumeId id : tenants) {
    const Fingerprint* print = id != own.id ? fingerprints_.find(cluster.volumes[id], device) : nullptr;
    if (print != nullptr) others.add(*print);
  }
  return others;
}

/// Other guests' volumes, and those of this guest that `partial` puts there.
std::vector<VolumeId> AdmissionPolicy::tenants_of(const Device& device, const Guest& guest, const Placement& partial,
                                                  const ClusterView& cluster) const {
  std::vector<VolumeId> tenants = device.volumes;
  for (auto [entry, end] = promised_.equal_range(device.id); entry != end; ++entry) tenants.push_back(entry->second);
  std::erase_if(tenants, [&](VolumeId id) { return cluster.volumes[id].guest == guest.id; });
  for (std::size_t i = 0; i < partial.devices.size(); ++i) {
    if (partial.devices[i] == device.id) tenants.push_back(guest.volumes[i]);
  }
  return tenants;
}

bool AdmissionPolicy::admits(const Device& device, std::span<const VolumeId> tenants, const ClusterView& cluster) {
  const auto unknown = [&](VolumeId id) { return fingerprints_.find(cluster.volumes[id], device) == nullptr; };
  if (std::ranges::any_of(tenants, unknown)) return tenants.size() == 1;
  return std::all_of(tenants.rbegin(), tenants.rend(), [&](VolumeId id) {
    const Volume& volume = cluster.volumes[id];
    const Fingerprint& own = *fingerprints_.find(volume, device);
    return own.rates.iops == 0 ||
           keeps(objectives_of(volume), own, neighbours_of(volume, tenants, device, cluster), device);
  });
}

bool AdmissionPolicy::accepts(const Volume& volume, const Device& device, std::vector<VolumeId> tenants, Reach reach,
                              const ClusterView& cluster) {
  const auto waiting = unsettled_.find(volume.guest);
  if (waiting != unsettled_.end() && waiting->second.evicted.contains(volume.id) && volume.device == device.id)
    return false;
  // A drive whose tenants are all about to leave is no company.
  const auto leaving = [&](VolumeId id) { return leaving_.contains(id) && cluster.volumes[id].device == device.id; };
  if (!tenants.empty() && std::ranges::all_of(tenants, leaving)) return false;
  if (tenants.empty() && reach != Reach::fit_and_empty) return reach == Reach::empty;
  // A volume that does no I/O disturbs nobody.
  if (volume.declared && volume.declared_workload == nullptr) return true;
  tenants.push_back(volume.id);
  return admits(device, tenants, cluster);
}

std::optional<Placement> AdmissionPolicy::try_host(const Guest& guest, const Host& host, Reach reach,
                                                   const ClusterView& cluster) {
  const auto filling = filling_.find(host.id);
  if (!ClusterView::fits(guest, filling != filling_.end() ? filling->second : host)) return std::nullopt;
  Placement placement{host.id, {}, {}};
  for (const VolumeId id : guest.volumes) {
    const Volume& volume = cluster.volumes[id];
    const auto takes_it = [&](DeviceId candidate) {
      const Device& device = cluster.devices[candidate];
      if (!ClusterView::suits(volume, device)) return false;
      std::vector<VolumeId> tenants = tenants_of(device, guest, placement, cluster);
      Bytes needed = ClusterView::room_needed(volume, device);
      for (const VolumeId tenant : tenants) {
        if (std::ranges::count(device.volumes, tenant) == 0) needed += cluster.volumes[tenant].size;
      }
      // A guest of one volume has been refused by every drive in use before the search reaches further.
      const bool refused = reach != Reach::shared && guest.volumes.size() == 1 && !tenants.empty();
      return !refused && needed <= device.free() && accepts(volume, device, std::move(tenants), reach, cluster);
    };
    const std::vector<DeviceId>& candidates = cluster.candidates(volume, host);
    const auto chosen = std::ranges::find_if(candidates, takes_it);
    if (chosen == candidates.end()) return std::nullopt;
    placement.devices.push_back(*chosen);
  }
  return placement;
}

std::optional<Placement> AdmissionPolicy::search(const Guest& guest, Reach furthest, const ClusterView& cluster) {
  for (const Reach reach : {Reach::shared, Reach::fit_and_empty, Reach::empty}) {
    for (const Host& host : cluster.hosts) {
      if (reach > furthest) return std::nullopt;
      std::optional<Placement> placement = try_host(guest, host, reach, cluster);
      if (!placement) continue;
      reason = guest.volumes.empty() ? "the first host with room"
               : reach == Reach::shared
                   ? "all on its drives are predicted to keep their objectives"
                   : "no drive in use is predicted to keep every objective, so it takes an empty one";
      return placement;
    }
  }
  return std::nullopt;
}

bool AdmissionPolicy::is_known(const Guest& guest, const ClusterView& cluster) {
  return std::ranges::all_of(guest.volumes, [&](VolumeId id) {
    const Volume& volume = cluster.volumes[id];
    return volume.declared || volume.declared_workload != nullptr ||
           (volume.device && fingerprints_.find(volume, cluster.devices[*volume.device]) != nullptr);
  });
}

std::optional<Placement> AdmissionPolicy::place(const Guest& guest, const ClusterView& cluster) {
  std::optional<Placement> placement = search(guest, Reach::empty, cluster);
  if (!placement) reason = "no drive with room is predicted to keep every objective";
  if (is_known(guest, cluster)) return placement;
  unsettled_[guest.id] = {};
  reason = placement ? "its workload is unknown, so it is traced apart from others"
                     : "its workload is unknown, and no drive is free to trace it on";
  if (placement) return placement;
  // With no drive free for staging, it is traced among as few others as may be.
  std::size_t fewest = ~std::size_t{0};
  for (const Host& host : cluster.hosts) {
    const auto crowd = [](const Volume&, const Device& device, Bytes) {
      return static_cast<double>(device.volumes.size());
    };
    const std::optional<Placement> here = cluster.place_on(guest, host, crowd);
    if (!here) continue;
    std::size_t others = 0;
    for (const DeviceId device : here->devices) others += cluster.devices[device].volumes.size();
    if (others < fewest) std::tie(fewest, placement) = std::pair(others, here);
  }
  return placement;
}

bool AdmissionPolicy::may_stay(const Guest& guest, const ClusterView& cluster) {
  const Placement now = cluster.placement_of(guest);
  return unsettled_.at(guest.id).evicted.empty() && std::ranges::all_of(now.devices, [&](DeviceId id) {
           const std::vector<VolumeId> tenants = tenants_of(cluster.devices[id], guest, now, cluster);
           return tenants.size() == 1 || admits(cluster.devices[id], tenants, cluster);
         });
}

/// Whether it is done with the guest. One that finds no company keeps its drive, which thereby joins the cluster.
bool AdmissionPolicy::settle(const Guest& guest, Unsettled& state, const ClusterView& cluster,
                             std::vector<Action>& actions) {
  if (!guest.host) return true;
  const auto stored = [&](VolumeId id) { return cluster.volumes[id].device.has_value(); };
  if (!guest.movable || !std::ranges::all_of(guest.volumes, stored)) return false;
  if (!is_known(guest, cluster)) {
    Duration interval;
    for (const VolumeId id : guest.volumes) interval = std::max(interval, cluster.volumes[id].measured.interval);
    if ((state.watched += interval) < staging_) return false;
    for (const VolumeId id : guest.volumes) {
      if (!cluster.volumes[id].declared) fingerprints_.trace(cluster.volumes[id], cluster);
    }
  }
  const bool fine = may_stay(guest, cluster);
  const auto has_company = [&](VolumeId id) {
    return !tenants_of(cluster.devices[*cluster.volumes[id].device], guest, {}, cluster).empty();
  };
  if (fine && std::ranges::all_of(guest.volumes, has_company)) return true;
  const std::optional<Placement> to = search(guest, fine ? Reach::shared : Reach::empty, cluster);
  if (!to || to->devices == cluster.placement_of(guest).devices) return true;
  for (std::size_t i = 0; i < guest.volumes.size(); ++i) {
    if (cluster.volumes[guest.volumes[i]].device == to->devices[i]) continue;
    promised_.emplace(to->devices[i], guest.volumes[i]);
    leaving_.insert(guest.volumes[i]);
  }
  if (to->host != guest.host) {
    Host& target = filling_.try_emplace(to->host, cluster.hosts[to->host]).first->second;
    target.reserved_cores += guest.cores;
    target.reserved_memory += guest.memory;
  }
  actions.push_back(Action::move(guest.id, *to)
                        .because(fine ? "traced, it can share a drive in use"
                                      : "objectives are missed, or predicted to be, on its drive"));
  return true;
}

std::vector<Action> AdmissionPolicy::rebalance(const ClusterView& cluster) {
  std::vector<Action> actions;
  for (auto entry = unsettled_.begin(); entry != unsettled_.end();) {
    const bool done = settle(cluster.guests[entry->first], entry->second, cluster, actions);
    entry = done ? unsettled_.erase(entry) : std::next(entry);
  }
  promised_.clear();
  leaving_.clear();
  filling_.clear();
  return actions;
}

}  // namespace iowatt::learned
