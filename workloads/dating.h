#pragma once

#include <optional>
#include <string>

#include "core/params.h"
#include "core/text/time_zone.h"

namespace iowatt {

/// How the dates of a file become times of a run.
struct Dating {
  std::optional<Duration> start_date;
  std::optional<TimeZone> zone;  ///< Of dates that name none.

  /// The date that is time 0 for a file with dates from `first` to `end`. Fails when the start date is far outside
  /// them.
  Duration origin(const std::string& file, Duration first, Duration end) const;

  /// The zone for the dates of a column. `first_cell` shows whether they need one.
  TimeZone zone_for(const std::string& file, std::string_view column, std::string_view first_cell) const;

  bool operator==(const Dating&) const = default;
};

const Params<Dating>& dating_params();

}  // namespace iowatt
