#pragma once

#include <memory>

#include "core/latency_sketch.h"
#include "sim/io/causes.h"

namespace iowatt::io {

/// What a stream knows of its slow requests.
struct SlowRequests {
  Excess of_tail;  ///< Over StreamPlan::latency_limit.
  Excess of_bulk;  ///< Over StreamPlan::explained_above.
  /// The latencies of at least those in the tail: one by one, or from rates and samples.
  std::unique_ptr<Histogram> counted;
  LatencySketch sketched;
  double sketched_requests = 0;

  /// The latency that so many of the requests were over.
  Duration exceeded_by(double requests) const;
};

}  // namespace iowatt::io
