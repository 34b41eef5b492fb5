#pragma once

#include <memory>
#include <vector>

#include "sim/io/io_model.h"
#include "sim/io/latency_sketch.h"

namespace iowatt::io {

/// The latencies that samples have shown for one kind of stream.
struct Tails {
  LatencySketch latencies;  ///< By the count of requests.
  IoTally sum;
  double squares = 0;          ///< Of how many were over the limit in each block of a sample, about their mean.
  Excess excess;               ///< Of those requests.
  double recent_requests = 0;  ///< For RecentLatencies.

  double mean_s() const { return sum.latency_ns / sum.completed * 1e-9; }
  double share_over_limit() const { return sum.over_limit / sum.completed; }
  /// The variance of a count of such requests over its mean: 1 if they come singly, and more if they come together.
  double dispersion() const { return sum.over_limit > 0 ? std::max(1.0, squares / sum.over_limit) : 1; }
};

/// Some drives and a steady mix of streams on them, which can be run request by request on a bench of its own.
class ContentionGroup {
public:
  struct Drive {
    std::shared_ptr<const DriveModel> model;
    Site site = 0;
    bool on = true;
  };
  struct Place {
    Bandwidth link{Cap::unlimited};
    Duration latency;
    const HostModel* model = nullptr;
    CpuOffer offer;
  };
  struct Member {
    /// Its host and its drives are those of this contention group. Without a workload, requests are drawn from the
    /// rates.
    StreamPlan plan;
    IoRates rates;
    std::optional<std::size_t> kind;  ///< Among the tails. Nothing for one that only disturbs the others.
  };

  /// What is known of a kind, once `requests` more of it have been put down to this mix. It samples more if that is
  /// due. `sampled` counts the requests of all samples, and `thrifty` asks for as few as will do.
  const Tails& tails_for(std::size_t kind, double requests, bool thrifty, double& sampled);

  std::vector<Drive> drives;
  std::vector<Place> sites;
  std::vector<Member> members;
  std::vector<Tails> tails;
  std::vector<double> kind_rates;  ///< Requests a second of all members of each kind.
  double rate = 0;                 ///< Of all members.
  std::uint64_t seed = 0;

private:
  /// Returns how many requests it took.
  double sample(double requests);

  std::vector<double> seconds_used_;  ///< By kind: for how long the mix has stood in for the real thing.
  double sampled_ = 0;
  std::uint64_t samples_ = 0;
};

}  // namespace iowatt::io
