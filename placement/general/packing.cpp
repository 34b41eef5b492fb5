#include <fmt/core.h>

#include <algorithm>

#include "placement/catalog.h"
#include "placement/ranking_policy.h"

namespace iowatt::general {
namespace {

/// The larger of the shares of its cores and of its memory that would be reserved.
double fullness(const Guest& guest, const Host& host) {
  return std::max((host.reserved_cores + guest.cores) / host.model->cores,
                  (host.reserved_memory + guest.memory) / host.model->memory);
}

class FirstFit final : public RankingPolicy {
  double device_cost(const Volume&, const Device&, Bytes, const ClusterView&) const override { return 0; }
  double host_cost(const Guest&, const Placement&, const ClusterView&) const override { return 0; }
  std::string reason_for(const Guest&, const Placement&, const ClusterView&) const override {
    return "the first host with room";
  }
};

class BestFit final : public RankingPolicy {
  double device_cost(const Volume&, const Device& device, Bytes taken, const ClusterView&) const override {
    return static_cast<double>((device.free() - taken).value);
  }
  double host_cost(const Guest& guest, const Placement& placement, const ClusterView& cluster) const override {
    const Host& host = cluster.hosts[placement.host];
    return (host.reserved_cores > 0 ? 0 : 1e9) - fullness(guest, host);
  }
  std::string reason_for(const Guest& guest, const Placement& placement, const ClusterView& cluster) const override {
    const Host& host = cluster.hosts[placement.host];
    if (host.reserved_cores <= 0) return "no host in use has room";
    return fmt::format("the fullest host with room, {:.0f}% full with it", 100 * fullness(guest, host));
  }
};

class Spread final : public RankingPolicy {
  double device_cost(const Volume& volume, const Device& device, Bytes taken, const ClusterView&) const override {
    return static_cast<double>(device.volumes.size()) + taken / volume.size +
           (device.reserved + taken) / device.capacity;
  }
  double host_cost(const Guest& guest, const Placement& placement, const ClusterView& cluster) const override {
    const Host& host = cluster.hosts[placement.host];
    return (host.reserved_cores > 0 ? 1e9 : 0) + fullness(guest, host);
  }
  std::string reason_for(const Guest& guest, const Placement& placement, const ClusterView& cluster) const override {
    const Host& host = cluster.hosts[placement.host];
    if (host.reserved_cores <= 0) return "an empty host";
    return fmt::format("the emptiest host, {:.0f}% full with it", 100 * fullness(guest, host));
  }
};

}  // namespace

std::vector<PolicyKind> packing_policies() {
  return {plain_policy_kind("first-fit", "The first host with room, and its first drive with room",
                            [](const PolicyContext&) { return new_policy<FirstFit>(); }),
          plain_policy_kind("best-fit", "The host and the drive that are left with the least room",
                            [](const PolicyContext&) { return new_policy<BestFit>(); }),
          plain_policy_kind("spread", "The emptiest host, and its drive with the fewest volumes",
                            [](const PolicyContext&) { return new_policy<Spread>(); })};
}

}  // namespace iowatt::general
