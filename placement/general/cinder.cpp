#include "placement/catalog.h"
#include "placement/ranking_policy.h"

namespace iowatt::general {
namespace {

struct CinderOptions {
  Share reserved;
  double multiplier = 1;
};

/// OpenStack Cinder's default scheduler: the capacity filter, then the capacity weigher.
class Cinder final : public RankingPolicy {
public:
  Cinder(const CinderOptions& options, const PolicyContext& /*context*/) : options_(options) {}

private:
  double usable(const Device& device, Bytes taken) const {
    return static_cast<double>((device.free() - taken).value) -
           options_.reserved.value * static_cast<double>(device.capacity.value);
  }
  double device_cost(const Volume& volume, const Device& device, Bytes taken, const ClusterView&) const override {
    if (usable(device, taken) < static_cast<double>(volume.size.value)) return std::numeric_limits<double>::infinity();
    return -options_.multiplier * usable(device, taken);
  }
  double host_cost(const Guest&, const Placement& placement, const ClusterView& cluster) const override {
    double room = 0;
    for (const DeviceId id : placement.devices) room += cluster.devices[id].host ? usable(cluster.devices[id], {}) : 0;
    return -options_.multiplier * room;
  }
  std::string reason_for(const Guest& guest, const Placement&, const ClusterView&) const override {
    if (guest.volumes.empty() || options_.multiplier == 0) return "the first host with room";
    return options_.multiplier > 0 ? "the most free storage" : "the least free storage that is enough";
  }

  CinderOptions options_;
};

}  // namespace

std::vector<PolicyKind> cinder_policies() {
  static const auto params =
      Params<CinderOptions>()
          .add("reserved", &CinderOptions::reserved, "Share of each device that is kept free", between(0, 1))
          .add("multiplier", &CinderOptions::multiplier, "Positive spreads volumes, and negative stacks them",
               any_sign);
  return {policy_kind<Cinder>("cinder", "The device with the most free space, as OpenStack Cinder chooses", params)};
}

}  // namespace iowatt::general
