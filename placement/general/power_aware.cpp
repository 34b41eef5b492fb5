#include <fmt/core.h>

#include "placement/catalog.h"
#include "placement/drive_estimate.h"
#include "placement/ranking_policy.h"

namespace iowatt::general {
namespace {

/// Takes the place where the data sheets say that power rises least. It knows nothing of SLOs.
class PowerAware final : public RankingPolicy {
  double device_cost(const Volume& volume, const Device& device, Bytes taken, const ClusterView&) const override {
    const bool known = volume.declared || volume.measured.interval > Duration();
    const IoRates rates = known ? volume.expected() : IoRates{.iops = 100, .read_share = 0.5};
    const bool wakes = device.volumes.empty() && taken == Bytes();
    return (estimate(rates, device).power + (wakes ? device.sheet->idle_power - device.sheet->sleep_power : Watts()))
        .value;
  }

  double host_cost(const Guest& guest, const Placement& placement, const ClusterView& cluster) const override {
    const Host& host = cluster.hosts[placement.host];
    const HostModel& model = *host.model;
    const double load = host.load() + guest.demand(model) / model.capacity();
    Watts rise = model.power_at(load) - (host.running() ? model.power_at(host.load()) : model.off_power);
    for (const DeviceId id : host.devices) rise += host.running() ? Watts() : cluster.devices[id].sheet->sleep_power;
    double cost = rise.value;
    for (std::size_t i = 0; i < guest.volumes.size(); ++i) {
      const Device& device = cluster.devices[placement.devices[i]];
      if (device.host) cost += device_cost(cluster.volumes[guest.volumes[i]], device, Bytes(), cluster);
    }
    // A full host's power does not rise, but it does no more work either.
    return load > 1 + 1e-9 ? cost + 1e9 * load : cost;
  }

  std::string reason_for(const Guest& guest, const Placement& placement, const ClusterView& cluster) const override {
    const double cost = host_cost(guest, placement, cluster);
    if (cost >= 1e9) return "it overloads every host with room, and this one least";
    return fmt::format("power rises least here, by {:.1f} W{}", cost,
                       cluster.hosts[placement.host].running() ? "" : " with the host switched on");
  }
};

}  // namespace

std::vector<PolicyKind> power_aware_policies() {
  return {plain_policy_kind("power-aware", "The host and the drives whose power rises least",
                            [](const PolicyContext&) { return new_policy<PowerAware>(); })};
}

}  // namespace iowatt::general
