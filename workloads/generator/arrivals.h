#pragma once

#include "core/random.h"
#include "workloads/generator/job.h"

namespace iowatt::generator {

/// When the requests of a job with a rate are due. Its shape is a warp of time: requests are laid out at the mean rate
/// in "even time", which runs faster than real time in a burst and stands still in a pause.
class ArrivalClock {
public:
  /// `job` must outlive it.
  ArrivalClock(const Job& job, const Random& random);

  /// When the next request is due; `never` at a rate of 0.
  Duration next();

  /// The expected requests a second over [from, to).
  double mean_rate(Duration from, Duration to) const;
  /// When the burst or the pause that is under way at `from` ends. To save work, bursts in a cycle of 2 s or less
  /// count as one steady rate after the first few, unless `show_bursts` is called.
  Duration steady_until(Duration from) const;
  /// As IoRates::burst_factor.
  double hidden_burst_factor(Duration time) const;
  /// As RateSource::show_bursts.
  bool show_bursts();

private:
  double even_time(double seconds) const;
  double real_time(double even) const;

  const Job& job_;
  Random random_;
  double rate_;
  double phase_ = 0;       ///< Seconds into the cycle at the start.
  double even_phase_ = 0;  ///< The same in even time.
  double lead_ = 0;        ///< Share of a gap before the first request, so that streams do not march in step.
  double count_ = 0;       ///< Mean gaps so far.
  Duration bursts_hidden_from_ = never;
  Duration last_;
};

}  // namespace iowatt::generator
