#pragma once

#include <algorithm>
#include <cmath>
#include <memory>

#include "sim/io/stream.h"

namespace iowatt::io {

/// What a fluid stream's workload asks for, and how much of that has been taken. The workload is a sequence of pieces,
/// in each of which requests fall due at one rate. The stream works through them in order, so that a backlog stays in
/// the source.
class Demand {
public:
  /// `plan` must outlive it.
  Demand(const StreamPlan& plan, Duration now);

  /// Of the piece that the stream has reached.
  const IoRates& rates() const { return rates_; }
  bool closed() const { return rates_.depth > 0; }
  /// Otherwise it is a closed loop with no rate, all of whose requests are due from the start.
  bool paced() const { return std::isfinite(rates_.iops); }
  /// Whether requests of this piece have fallen due and not been taken.
  bool has_backlog(Duration now) const { return paced() && due(now) > rounding(); }
  bool piece_over(Duration now) const { return now >= to_; }
  /// The requests that may be taken by `now`.
  double available(Duration now) const { return std::min(paced() ? due(now) : HUGE_VAL, requests_left()); }
  /// How long the oldest request that has not been taken has been due, if there is a backlog.
  Duration lag(Duration now) const {
    return rates_.iops > 0 ? now - from_ - from_seconds(taken_ / rates_.iops) : Duration();
  }
  double taken_bytes() const { return taken_bytes_; }

  /// So many have been served or have failed.
  void take(double requests) {
    taken_ += requests;
    taken_bytes_ += requests * std::max(1.0, rates_.mean_size());
  }
  /// Goes on to the piece that holds now, or to the first one with a backlog. Returns whether the mix of requests has
  /// changed, and not only their rate.
  bool advance(Duration now);
  /// Whether there will be no more to take.
  bool exhausted(Duration now) const;
  /// When `advance` or `exhausted` must be called next, if requests are taken at this rate from now on.
  Duration next_change(Duration now, double rate, bool behind) const;
  /// Has the workload show its bursts as pieces of their own from now on. Returns false if it cannot.
  bool show_bursts(Duration now);
  /// Gives up, and returns the requests of an open loop that have fallen due and were not taken.
  double abandon(Duration now);

private:
  double due(Duration time) const { return rates_.iops * to_seconds(std::min(time, to_) - from_) - taken_; }
  /// Requests that may seem to be left because of rounding, and of times in whole nanoseconds.
  double rounding() const { return 1e-6 + 1e-12 * taken_; }
  bool stops_by_the_clock(Duration now) const { return plan_.facts.pacing.depth > 0 && now >= time_limit(); }
  double requests_left() const {
    return most_bytes_ > 0 ? (most_bytes_ - taken_bytes_) / std::max(1.0, rates_.mean_size()) : HUGE_VAL;
  }
  Duration time_limit() const;
  bool next_piece();

  Duration from_;
  Duration to_;
  IoRates rates_;
  double taken_ = 0;  ///< Requests of this piece.
  double taken_bytes_ = 0;
  double most_bytes_;  ///< After which it ends; 0 for no such end.
  const StreamPlan& plan_;
  std::unique_ptr<RateSource> source_;
};

/// The first whole nanosecond that lies at least so many seconds after `now`.
inline Duration time_after(Duration now, double seconds) {
  return std::min(never, now + std::max(1_ns, from_seconds(seconds + 0.499e-9)));
}

}  // namespace iowatt::io
