// A policy that uses each hook of release 1.1. It places a batch in reverse order on the host that its options name,
// switches the last host off, and at its first turn moves the first guest to host 0.
#include "core/params.h"
#include "placement/plugin.h"
#include "placement/ranking_policy.h"

using namespace iowatt;

struct Options {
  std::uint32_t host = 0;
};

class Backwards : public RankingPolicy {
public:
  Backwards(const Node& options, const PolicyContext& /*context*/)
      : options_(Params<Options>().add("host", &Options::host, "Where guests go", between(0, 9)).read(options)) {
    takes_batches = true;
    reads_percentiles = true;
  }

  std::vector<GuestId> plan_batch(std::span<const GuestId> batch, const ClusterView& /*cluster*/) override {
    return {batch.rbegin(), batch.rend()};
  }

  std::vector<Action> after_arrivals(const ClusterView& cluster) override {
    return {Action::switch_off(cluster.hosts.back().id).because("not needed")};
  }

  std::vector<Action> rebalance(const ClusterView& /*cluster*/) override {
    if (std::exchange(has_moved_, true)) return {};
    return {Action::move(0, Placement{0}, Bandwidth(1e6)).because("to try a move")};
  }

protected:
  double device_cost(const Volume& /*volume*/, const Device& /*device*/, Bytes /*taken*/,
                     const ClusterView& /*cluster*/) const override {
    return 0;
  }

  double host_cost(const Guest& /*guest*/, const Placement& placement, const ClusterView& /*cluster*/) const override {
    return placement.host == options_.host ? 0 : 1;
  }

  std::string reason_for(const Guest& /*guest*/, const Placement& /*placement*/,
                         const ClusterView& /*cluster*/) const override {
    return "as the options say";
  }

private:
  Options options_;
  bool has_moved_ = false;
};

IOWATT_POLICY(Backwards);
