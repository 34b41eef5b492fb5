#pragma once

#include <memory>

#include "sim/io/attribution/slow_request_log.h"
#include "sim/io/fluid/bottleneck.h"
#include "sim/io/fluid/latency_samples.h"

namespace iowatt::io {

/// Requests of a fluid stream that have just been served, at one rate.
struct Served {
  double requests = 0;
  double least_s = 0;  ///< Their latencies are spread evenly from this to the next.
  double most_s = 0;
  Duration now;
  double backlog_rate = 0;  ///< The rate at which they came out of a backlog; 0 if there was none.
};

/// Finds where a fluid stream's slow requests spent their time: by its rates and its stations' answers, or by samples.
class FluidAttribution {
public:
  /// A sampled tail with less than this share over the limit, a tenth of what a p99 allows, is explained only on
  /// request.
  static constexpr double notable_tail = 0.001;

  FluidAttribution(SlowRequestLog& log, BottleneckFinder& finder) : log_(log), finder_(finder) {}

  /// The stream has a new pace. Unless it `may_be_slow`, its bottleneck is looked for only when `diagnose` is called.
  void note_pace(const Flow& flow, bool may_be_slow, Duration now);
  /// Call it only while the stream has not finished.
  void diagnose(Duration now);

  /// Their mean is over the limit of the bulk.
  void add_mean(const Served& served, double mean_s);
  /// Some of them are over the limit of the tail.
  void add_tail(const Served& served);
  /// Requests of a closed loop that waited while the stream was stalled.
  void add_stalled(const Served& served);

  /// So many more requests had the latencies of a sample, some of which are over the limit of the tail.
  void note_sampled(double requests) { unexplained_ += requests; }
  /// Logs those, by that sample. Few slow requests are dropped, unless `however_few`.
  void explain_sampled(const Tails* tails, bool however_few);
  void forget() { unexplained_ = 0; }

  /// Adds what a request that takes `latency_s` is waiting for now.
  void explain_present(Excess& excess, double latency_s, Duration now);

private:
  LatencyBreakdown breakdown_of(const Served& served, double latency_s, double longest_s);

  double unexplained_ = 0;
  std::unique_ptr<Bottleneck> bottleneck_;  ///< Null unless the stream may be slow.
  const Flow* flow_ = nullptr;
  SlowRequestLog& log_;
  BottleneckFinder& finder_;
};

}  // namespace iowatt::io
