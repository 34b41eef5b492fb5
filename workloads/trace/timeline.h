#pragma once

#include <algorithm>
#include <cstdint>

#include "core/units.h"

namespace iowatt::trace {

/// Where the times of a trace fall in one stream: a window of the trace, played once or in passes.
struct Timeline {
  Duration from;    ///< The window starts here in the trace,
  Duration period;  ///< and is this long.
  Duration phase;   ///< How far into the window the first pass starts.
  Duration delay;
  double speed = 1;
  std::uint64_t passes = 1;

  static constexpr std::uint64_t endless = ~std::uint64_t{0};

  /// When a pass starts, in the trace's time scale; `never` when that is out of reach.
  Duration start_of(std::uint64_t pass) const {
    if (pass >= static_cast<std::uint64_t>(never.value / 2 / period.value))
      return pass == 0 ? Duration() - phase : never;
    return period * static_cast<std::int64_t>(pass) - phase;
  }

  /// The stream's time for `time` of the trace, in the pass that starts at `start`.
  Duration due(Duration start, Duration time) const {
    const Duration played = std::min(never, start + (time - from));
    return std::min(never, delay + (speed == 1 || played == never ? played : from_seconds(to_seconds(played) / speed)));
  }
};

}  // namespace iowatt::trace
