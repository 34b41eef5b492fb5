#pragma once

#include <cmath>
#include <memory>

#include "sim/io/fluid/fluid_path.h"
#include "sim/io/sampling/contention_group.h"

namespace iowatt::io {

class FluidCauses;
class FluidDriveQueue;
struct Flow;
class TailSampler;

/// What holds a fluid stream back at its present rate.
struct Bottleneck {
  ByCause time;  ///< Of a request in its stations.
  Cause bottleneck = Cause::queue;
  Occupancy drive;
  Occupancy elsewhere;                     ///< At the bottleneck, if that is a link or cores.
  const FluidDriveQueue* queue = nullptr;  ///< That drive, if it is an SSD.
  double host_bytes = 0;                   ///< Written to it when `amplification` was last worked out, as is the next.
  double media_bytes = 0;
  double amplification = 0;
};

/// A stream as rates. Its source is a sequence of steady pieces, which it works through in order at the rate that its
/// stations give it. A backlog stays in the source.
class FluidStream final : public IoStream {
public:
  /// Without a `sampler`, every request has the mean latency.
  FluidStream(StreamPlan plan, IoModel& io_model, FanOutCache& fan_outs, TailSampler* sampler);

  std::optional<Duration> p99() override;
  bool watch_if_steady(Duration from, const ChangeListener& listener) override;
  void add_latencies_to(Histogram& all) override;
  void forget_latencies() override;
  /// Its latencies are those of that kind of stream there, from now on. While a drive is `waking`, they may be longer.
  void set_contention_group(std::shared_ptr<ContentionGroup> contention_group, std::size_t kind, bool waking);

  void settle(Duration now) override;
  void report_cpu(Duration now) override;
  /// Brings it up to `now`, and to the piece and the path that hold from then on. It may finish. Returns whether the
  /// path is new.
  bool prepare(Duration now);
  /// Its layout or its drives may have changed.
  void forget_path() { path_known_ = false; }

  const FluidPath& path() const { return path_; }
  const IoRates& rates() const { return piece_.rates; }
  bool closed() const { return piece_.rates.depth > 0; }
  /// An open loop with a backlog.
  bool queueing() const { return behind_ && !closed(); }
  /// The requests a second that it would make if nothing held it back, within its cap. May be infinite.
  double wanted() const;
  /// It has got less than falls due, and will want all that it can get.
  bool falls_behind(double rate);

  /// It runs at this rate from now on, and each request takes `latency_s` in the stations and costs its host `work`.
  void set_pace(double rate, double latency_s, double work, Duration now);
  double rate() const { return rate_; }
  double cpu_rate() const override { return rate_ * work_; }
  /// When its wish will change at that pace.
  Duration next_event() const { return next_event_; }

  /// It would make more requests if it could.
  bool held_back() const { return behind_ || !paced(); }
  /// Its pace has changed. If it may now be slow, `causes` is asked what holds it back, and otherwise only if need be.
  void note_pace(FluidCauses& causes, const Flow& flow);

  std::size_t place = 0;          ///< In its I/O model's list.
  std::uint64_t last_update = 0;  ///< These two are its sampler's.
  std::uint64_t last_survey = 0;

private:
  /// A stretch of the source in which requests fall due at one rate.
  struct Piece {
    Duration from;
    Duration to;
    IoRates rates;
    double taken = 0;  ///< Requests that have been served or have failed.

    double due_by(Duration time) const { return rates.iops * to_seconds(std::min(time, to) - from); }
  };

  Duration lag_at(Duration now) const override;
  bool behind_at(Duration /*now*/) const override { return held_back(); }
  void halt(Duration now) override;

  bool paced() const { return std::isfinite(piece_.rates.iops); }
  bool held() const;
  double requests_left() const;
  Duration time_limit() const;
  void next_piece();
  /// Call it once the tally is settled.
  void end_steadiness(Duration now);
  Duration expected_change(Duration now) const;
  void count(double requests, double least_latency_s, double most_latency_s);
  /// Each returns the mean latency, in seconds.
  std::optional<double> count_sampled_latencies(double requests);
  double count_even_latencies(double requests, double least_s, double most_s);
  void sketch_sampled_latencies();

  // In fluid_causes.cpp.
  bool may_be_slow() const;
  void explain_rest() override;
  void explain_present(Excess& excess) override;
  void explain_mean(double requests, double latency_s, double held_s);
  void explain_even_tail(double requests, double least_s, double most_s);
  void explain_sampled(bool however_few);
  void claim_backlog(ByCause& time, double requests, double longest_s);

  Piece piece_;
  Duration since_;
  Duration steady_since_;
  ChangeListener listener_;
  Duration next_event_ = never;
  double rate_ = 0;
  double latency_s_ = 0;
  double work_ = 0;
  double taken_bytes_ = 0;
  double held_s_ = 0;  ///< That the requests of a closed loop have waited in all, while none was served.
  double uncounted_ = 0;
  bool behind_ = false;
  bool path_known_ = false;
  CpuUse cpu_use_;
  FluidPath path_;
  FanOutCache& fan_outs_;
  std::unique_ptr<RateSource> source_;
  TailSampler* sampler_;
  std::shared_ptr<ContentionGroup> contention_group_;
  std::size_t kind_ = 0;
  bool waking_ = false;
  double unsketched_ = 0;   ///< Requests with the latencies of its contention group that are not in the sketch yet.
  double sample_size_ = 0;  ///< From which its latencies last came.
  std::unique_ptr<LatencySketch> sketch_;
  std::unique_ptr<Bottleneck> bottleneck_;  ///< Null unless it may be slow.
  FluidCauses* causes_ = nullptr;
  const Flow* flow_ = nullptr;  ///< Until it finishes.
};

}  // namespace iowatt::io
