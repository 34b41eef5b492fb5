#pragma once

#include <string_view>

#include "core/text/fields.h"
#include "workloads/trace/scan.h"

namespace iowatt::trace {

// The cells of a trace, however they are spelled. Each throws an InputError, with no location, that names `field`.

std::uint64_t parse_count_cell(std::string_view text, std::string_view field, DecimalMark mark = DecimalMark::unknown);

/// A number of `unit`s that never passes through a double, or a date when the unit is a second.
Timestamp parse_time_cell(std::string_view text, Duration unit, DecimalMark mark = DecimalMark::unknown);

/// Lays runs of a tool one after the other, where they were appended to one file and each has a clock of its own.
class AppendedRuns {
public:
  explicit AppendedRuns(Duration unit) : unit_(unit) {}

  /// A header or a summary stands here. If the next time steps back, a run starts with it.
  void may_restart() { at_break_ = true; }
  /// The time on the clock of the first run. Each run's own clock starts at `zero`.
  Timestamp place(Timestamp time, Timestamp zero = {});

private:
  __int128_t nanoseconds(Timestamp time) const {
    return static_cast<__int128_t>(time.whole) * unit_.value + time.nanoseconds;
  }

  Duration unit_;
  __int128_t shift_ = 0;
  __int128_t latest_ = 0;
  bool at_break_ = false;
};

/// Scales an address and a size to bytes, and checks them against the limits.
Request sized_request(Op op, std::uint64_t offset, Bytes offset_unit, std::uint64_t size, Bytes size_unit);

}  // namespace iowatt::trace
