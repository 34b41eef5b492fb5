#pragma once

#include <cmath>
#include <memory>
#include <vector>

#include "sim/io/fluid/latency_samples.h"
#include "sim/io/io_model.h"

namespace iowatt::io {

/// What all the samples of a run have cost, and what they stand for, in requests.
struct SamplingBudget {
  double sampled = 0;
  double served = 0;

  /// Mixes that never come again must not cost more than the requests that they stand for, nor slow a large fleet.
  bool spent() const { return sampled > 100'000 + std::min(served / 2, 2e6 + 20 * std::sqrt(served)); }
};

/// Some drives and a steady mix of streams on them, which can be run request by request on a bench of its own.
class ContentionGroup final : public LatencySamples {
public:
  struct Drive {
    std::shared_ptr<const DriveModel> model;
    Site site = 0;
    bool on = true;
  };
  struct Place {
    Site real = 0;
    const HostModel* model = nullptr;
    CpuOffer offer;
  };
  /// Where the traffic of a stream that uses other drives, or none, meets that of the group.
  struct Crossing {
    const LinkDirection* link = nullptr;
    double weight = 0;
    Bandwidth most{Cap::unlimited};
  };
  struct Member {
    /// Its host and its drives are those of this group. Without a workload, requests are drawn from the rates.
    StreamPlan plan;
    IoRates rates;
    std::optional<std::size_t> kind;   ///< Among the tails. Nothing for one that only disturbs the others.
    std::optional<Crossing> crossing;  ///< In place of a host and a layout.
  };

  ContentionGroup(Network* network, SamplingBudget& budget, std::uint64_t seed)
      : network_(network), budget_(budget), seed_(seed) {}

  void stand_for(std::size_t kind, double requests) override;

  std::vector<Drive> drives;
  std::vector<Place> sites;
  std::vector<Member> members;
  std::vector<double> kind_rates;  ///< Requests a second of all members of each kind.
  double rate = 0;                 ///< Of all members.

private:
  /// Returns how many requests it took.
  double sample(double requests);

  Network* network_;
  SamplingBudget& budget_;
  std::uint64_t seed_;
  std::vector<double> seconds_used_;  ///< By kind: for how long the mix has stood in for the real thing.
  double sampled_ = 0;
  std::uint64_t samples_ = 0;
};

}  // namespace iowatt::io
