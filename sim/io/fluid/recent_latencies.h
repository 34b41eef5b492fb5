#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "sim/io/fluid/latency_samples.h"

namespace iowatt::io {

/// The latencies of all of the fluid model's streams since they were last taken. A sample that stands in for many
/// streams is added once for all of them.
class RecentLatencies {
public:
  void add(double seconds, double requests) {
    sketch_.add(seconds, requests);
    any_ = true;
  }
  void add(const std::shared_ptr<LatencySamples>& samples, std::size_t kind, double requests) {
    double& recent = samples->tails[kind].recent_requests;
    if (recent == 0 && requests > 0) {
      if (sampled_.size() == most_sampled) add_sampled();
      sampled_.emplace_back(samples, kind);
    }
    recent += requests;
  }

  std::optional<Duration> take_p99() {
    add_sampled();
    if (!std::exchange(any_, false)) return std::nullopt;
    return std::exchange(sketch_, {}).quantile(0.99);
  }

private:
  static constexpr std::size_t most_sampled = 5'000;

  void add_sampled() {
    for (const auto& [samples, kind] : sampled_) {
      Tails& tails = samples->tails[kind];
      sketch_.add(tails.latencies, std::exchange(tails.recent_requests, 0) / tails.sum.completed);
      any_ = true;
    }
    sampled_.clear();
  }

  LatencySketch sketch_;
  std::vector<std::pair<std::shared_ptr<LatencySamples>, std::size_t>> sampled_;
  bool any_ = false;
};

}  // namespace iowatt::io
