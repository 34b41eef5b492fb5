#pragma once

#include <memory>

#include "sim/io/base/stream_base.h"
#include "sim/io/fluid/caveat_tally.h"
#include "sim/io/fluid/demand.h"
#include "sim/io/fluid/fluid_attribution.h"
#include "sim/io/fluid/latency_recorder.h"

namespace iowatt::io {

/// A stream as rates. It works through its Demand at the pace that its stations give it, and counts what that comes to.
class FluidStream final : public StreamBase {
public:
  /// How a stream runs from one change to the next.
  struct Pace {
    double rate = 0;       ///< Requests a second.
    double latency_s = 0;  ///< Of each, in its stations.
    double work = 0;       ///< What each costs its host's cores.
  };

  /// `recent` is null in a model without samples, where every request has the mean latency.
  FluidStream(StreamPlan plan, ModelBase& model, BottleneckFinder& finder, RecentLatencies* recent);

  std::optional<Duration> p99() override { return latencies_.p99(); }
  Caveats caveats() const override { return caveats_.standing(); }
  bool watch_if_steady(Duration from, const ChangeListener& listener) override;
  void add_latencies_to(Histogram& all) override { latencies_.add_to(all); }
  void start_measuring() override;
  void forget_slow_requests() override;
  void settle(Duration now) override;
  void report_cpu(Duration now) override;
  double cpu_rate() const override { return pace_.rate * pace_.work; }

  /// Brings it up to `now`, and to the piece and the path that hold from then on. It may finish. Returns whether the
  /// path is new.
  bool prepare(Duration now, FanOutCache& fan_outs);
  /// Its layout or its drives may have changed.
  void forget_path() { path_known_ = false; }
  /// As Demand::show_bursts. If it returns true, call `prepare`.
  bool show_bursts(Duration now) {
    forget_path();
    return !demand_.piece_over(now) && demand_.show_bursts(now);
  }

  const FluidPath& path() const { return path_; }
  const IoRates& rates() const { return demand_.rates(); }
  bool closed() const { return demand_.closed(); }
  /// Whether it is an open loop with a backlog.
  bool queueing() const { return behind_ && !closed(); }
  /// Whether it would make more requests if it could.
  bool held_back() const { return behind_ || !demand_.paced(); }
  /// The requests a second that it would make if nothing held it back, within its cap. May be infinite.
  double wanted() const;
  /// Whether this rate is the first to be less than what falls due. If so, it now wants all that it can get.
  bool falls_behind(double rate);

  void set_pace(Pace pace, Duration now);
  double rate() const { return pace_.rate; }
  /// What its mean request waits for its cap, while it has no backlog.
  double cap_wait_s() const;
  /// When its wish will change at that pace.
  Duration next_event() const { return next_event_; }
  /// Its latencies are those of that kind of stream in the samples, from now on. While a drive is `waking`, they may be
  /// longer.
  void use_samples(const std::shared_ptr<LatencySamples>& samples, std::size_t kind, bool waking);
  /// Its new pace and its samples have been set, and these caveats apply to them.
  void note_pace(const Flow& flow, const Caveats& caveats);

  std::size_t place = 0;  ///< In its model's list.

private:
  Duration lag_at(Duration now) const override;
  bool behind_at(Duration /*now*/) const override { return held_back(); }
  void halt(Duration now) override;
  void explain_rest() override;
  void explain_present(Excess& excess) override;

  /// Whether it is paused, or is a closed loop that has lost its storage.
  bool stalled() const { return paused_ || (closed() && plan_.layout.empty()); }
  bool may_be_slow() const;
  /// Call it once the tally is settled.
  void end_steadiness(Duration now);
  void count(double taken, Served served);
  // Each of these records latencies, and returns their sum in seconds.
  double record_stalled(Served& served);
  double record_spread(const Served& served);
  std::optional<double> record_sampled(const Served& served);

  // What each reading of the meters needs comes first, since a large fleet's streams do not fit the processor's caches.
  Duration since_;  ///< The tally is settled up to here.
  Pace pace_;
  double stalled_s_ = 0;    ///< For how long a closed loop has had no request served.
  double sample_size_ = 0;  ///< From which its latencies last came.
  bool behind_ = false;
  bool path_known_ = false;
  bool waking_ = false;
  CpuUse cpu_use_;
  Demand demand_;
  LatencyRecorder latencies_;
  FluidPath path_;
  CaveatTally caveats_;
  Duration steady_since_;
  Duration next_event_ = never;
  ChangeListener listener_;
  FluidAttribution attribution_;
};

}  // namespace iowatt::io
