#pragma once

#include <algorithm>
#include <deque>
#include <utility>
#include <vector>

#include "sim/engine/slo/violations.h"

namespace iowatt::engine {

/// Lays the verdicts of a volume's probes over those of its windows, so that each moment is judged once and is violated
/// if either says so. A probe stands for the time from its start to the next one's, but its verdict is known only when
/// it has finished, which may be several windows later.
class ProbeVerdicts {
public:
  /// A finished probe.
  struct Verdict {
    Duration from;
    Duration to;
    std::vector<Miss> misses;
    io::Excess excess;  ///< Who was in its way.
  };
  /// A stretch in which the guest ran, and what its window has entered in the accounts for it.
  struct Stretch {
    Duration from;
    Duration to;
    bool judged = false;
    bool violated = false;
  };

  // Each kind must be added in order of time.
  void add_verdict(Verdict verdict) { verdicts_.push_back(std::move(verdict)); }
  void add_stretch(const Stretch& stretch);

  /// Calls `visit(stretch, verdict)` once for each part of a stretch that has a verdict by now, and forgets that part.
  /// All stretches before `now` must have been added.
  template <class Visit>
  void take_overlaps(Duration now, const Visit& visit) {
    for (; !verdicts_.empty(); verdicts_.pop_front()) {
      const Verdict& verdict = verdicts_.front();
      while (!stretches_.empty() && stretches_.front().from < verdict.to) {
        Stretch part = take_until(verdict.to);
        part.from = std::max(part.from, verdict.from);
        if (part.from < part.to) visit(part, verdict);
      }
      if (verdict.to > now) return;
    }
  }

private:
  /// Removes and returns the part of the first stretch that lies before `time`.
  Stretch take_until(Duration time);

  std::deque<Verdict> verdicts_;
  std::deque<Stretch> stretches_;
};

}  // namespace iowatt::engine
