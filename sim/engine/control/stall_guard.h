#pragma once

#include <cstddef>

#include "core/units.h"

namespace iowatt::engine {

/// Ends, with a RunError, a run that has no duration and would otherwise go on for ever.
class StallGuard {
public:
  /// What the run did in one row of its table of windows.
  struct Row {
    Duration from;
    Duration to;
    double progress = 0;         ///< A sum that grows whenever a finite stream or a job advances.
    bool more_is_due = false;    ///< An arrival, a request or a departure is known to lie ahead.
    bool awaits_repair = false;  ///< A repair lies ahead that may get things going again.
  };

  void check(const Row& row);
  /// The end of the last row in which the run advanced.
  Duration last_progress() const { return last_progress_; }

private:
  std::size_t rows_ = 0;
  double progress_ = 0;
  Duration last_progress_;
  /// These two count the rows since then that no repair excuses.
  std::size_t stalled_rows_ = 0;
  Duration stalled_time_;
};

}  // namespace iowatt::engine
