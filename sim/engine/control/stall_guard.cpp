#include "sim/engine/control/stall_guard.h"

#include <fmt/core.h>

#include <utility>

#include "core/error.h"
#include "core/limits.h"

namespace iowatt::engine {

void StallGuard::check(const Row& row) {
  if (++rows_ > limits::steps)
    throw RunError(fmt::format("the run is over the limit of {} steps: lengthen 'step'", limits::steps));
  if (std::exchange(progress_, row.progress) != row.progress || row.more_is_due) {
    last_progress_ = row.to;
    stalled_rows_ = 0;
    stalled_time_ = {};
  } else if (!row.awaits_repair) {
    stalled_time_ += row.to - row.from;
    if (++stalled_rows_ > 1000 && stalled_time_ > 3600_s)
      throw RunError(
          fmt::format("the run has stalled: no request or job has advanced since {}", rounded(last_progress_)));
  }
}

}  // namespace iowatt::engine
