#pragma once

#include <memory>
#include <optional>

#include "core/histogram.h"
#include "sim/io/fluid/recent_latencies.h"

namespace iowatt::io {

/// Keeps the distribution of a fluid stream's latencies. With samples the stream has a distribution of its own. Without
/// them a distribution says little, and its latencies go straight to those of all streams.
class LatencyRecorder {
public:
  /// `recent` is null without samples. The latencies of a stream that is not `counted` are no results, and are dropped.
  LatencyRecorder(bool counted, Histogram& pooled, RecentLatencies* recent);

  /// Its latencies are those of that kind of stream in the samples, from now on. `samples` may be null.
  void use_samples(std::shared_ptr<LatencySamples> samples, std::size_t kind);
  bool uses(const std::shared_ptr<LatencySamples>& samples, std::size_t kind) const {
    return samples == samples_ && kind == kind_;
  }
  /// What the samples show so far; null if it has none.
  const Tails* tails() const { return samples_ ? &samples_->tails[kind_] : nullptr; }
  /// Lets the samples grow for so many more requests. Returns null if they hold none of its kind.
  const Tails* tails_for(double requests);

  /// Requests with the latencies of its samples.
  void add_sampled(double requests);
  /// Requests whose latencies are spread evenly between the two.
  void add_spread(double requests, double least_s, double most_s);

  std::optional<Duration> p99();
  /// Adds those that have not gone to the pooled ones.
  void add_to(Histogram& all);
  void forget();

private:
  void sketch_sampled();

  bool counted_;
  std::uint32_t kind_ = 0;
  std::shared_ptr<LatencySamples> samples_;
  double unsketched_ = 0;  ///< Requests with the latencies of the samples that are not in the sketch yet.
  double unpooled_ = 0.5;  ///< The fraction of a request that is left over, as the pooled histogram counts whole ones.
  std::unique_ptr<LatencySketch> sketch_;
  Histogram& pooled_;
  RecentLatencies* recent_;
};

}  // namespace iowatt::io
