#pragma once

#include <algorithm>
#include <vector>

#include "core/latency_sketch.h"
#include "sim/io/causes.h"
#include "sim/io/tally.h"

namespace iowatt::io {

/// The latencies that samples have shown for one kind of stream.
struct Tails {
  LatencySketch latencies;  ///< By the count of requests.
  IoTally sum;
  double squares = 0;          ///< Of how many were over the limit in each block of a sample, about their mean.
  Excess excess;               ///< Of those requests.
  double recent_requests = 0;  ///< That RecentLatencies has yet to add with these latencies.

  double mean_s() const { return sum.latency_ns / sum.completed * 1e-9; }
  double share_over_limit() const { return sum.over_limit / sum.completed; }
  /// The variance of a count of such requests over its mean: 1 if they come singly, and more if they come together.
  double dispersion() const { return sum.over_limit > 0 ? std::max(1.0, squares / sum.over_limit) : 1; }
};

/// The latencies of a steady mix of streams, from samples that grow as they stand for more requests.
class LatencySamples {
public:
  virtual ~LatencySamples() = default;

  /// So many more requests of a kind of stream have had these latencies. It samples more if that is due.
  virtual void stand_for(std::size_t kind, double requests) = 0;

  std::vector<Tails> tails;  ///< By kind.
};

}  // namespace iowatt::io
