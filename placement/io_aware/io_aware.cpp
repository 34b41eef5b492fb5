#include "placement/io_aware/search/optimiser.h"
#include "placement/io_aware/tail_options.h"
#include "placement/training_options.h"

namespace iowatt::io_aware {
namespace {

/// The least energy that keeps the SLOs. docs/models/io-aware.md says how, and Optimiser joins the parts.
class IoAware final : public Policy {
public:
  IoAware(IoAwareOptions options, PolicyContext context) : options_(std::move(options)), context_(std::move(context)) {
    takes_batches = true;
  }

  std::vector<GuestId> plan_batch(std::span<const GuestId> batch, const ClusterView& cluster) override {
    optimiser(cluster).plan_batch(batch);
    return {};
  }
  std::optional<Placement> place(const Guest& guest, const ClusterView& cluster) override {
    return optimiser(cluster).place(guest, reason);
  }
  std::vector<Action> after_arrivals(const ClusterView& cluster) override {
    return optimiser(cluster).after_arrivals();
  }
  std::vector<Action> rebalance(const ClusterView& cluster) override { return optimiser(cluster).rebalance(); }

private:
  /// A run has one view, which the policy first sees when it is first asked.
  Optimiser& optimiser(const ClusterView& cluster) {
    if (!optimiser_) optimiser_.emplace(options_, context_, cluster);
    return *optimiser_;
  }

  IoAwareOptions options_;
  PolicyContext context_;
  std::optional<Optimiser> optimiser_;
};

}  // namespace

std::vector<PolicyKind> io_aware_policies() {
  using O = PredictorOptions;
  static const auto prediction =
      Params<O>()
          .add("headroom", &O::headroom, "Added to each prediction before it is held against an objective",
               between(0, 100))
          .custom(
              "training", "map", "The `mixes`, `requests` and `seed` of `iowatt profile tails`",
              [](O& options, const Node& node) { options.training = checked_training(node, tail_params()); },
              &tail_params());
  using F = ForecastOptions;
  static const auto forecast =
      Params<F>()
          .add("burst", &F::burst, "How many times its measured rate a volume that declares none may burst to",
               between(1, 1e6))
          .add("half_life", &F::half_life, "Time in which a measured peak is half forgotten", positive);
  static const auto params = Params<IoAwareOptions>()
                                 .include(&IoAwareOptions::prediction, prediction)
                                 .include(&IoAwareOptions::forecast, forecast)
                                 .add("max_load", &IoAwareOptions::max_load,
                                      "Load up to which an overcommitted host is filled", between(0.01, 1))
                                 .add("payback", &IoAwareOptions::payback,
                                      "A move must repay its energy in this time, or in the time run so far", positive);
  return {policy_kind<IoAware>(
      "io-aware", "The least energy that keeps the objectives, by CPU, I/O load and predicted interference", params,
      60_s)};
}

}  // namespace iowatt::io_aware
