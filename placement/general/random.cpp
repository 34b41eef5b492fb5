#include <numeric>

#include "placement/catalog.h"

namespace iowatt::general {
namespace {

class RandomFit final : public Policy {
public:
  explicit RandomFit(Random random) : random_(random) {}

  std::optional<Placement> place(const Guest& guest, const ClusterView& cluster) override {
    if (order_.empty()) {
      order_.resize(cluster.hosts.size());
      std::iota(order_.begin(), order_.end(), 0);
    }
    for (std::size_t i = 0; i < order_.size(); ++i) {
      std::swap(order_[i], order_[i + random_.below(order_.size() - i)]);
      auto placement = cluster.place_on(guest, cluster.hosts[order_[i]],
                                        [&](const Volume&, const Device&, Bytes) { return random_.uniform(); });
      if (!placement) continue;
      reason = "drawn from the hosts with room";
      return placement;
    }
    return std::nullopt;
  }

private:
  Random random_;
  std::vector<HostId> order_;
};

}  // namespace

std::vector<PolicyKind> random_policies() {
  return {plain_policy_kind("random", "Any host with room, and any of its drives with room",
                            [](const PolicyContext& context) { return new_policy<RandomFit>(context.random); })};
}

}  // namespace iowatt::general
