#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "core/units.h"

namespace iowatt {

/// The clocks of a place, with their changes for summer time. Dates are Durations since 1970, in UTC.
class TimeZone {
public:
  /// UTC.
  TimeZone() = default;
  /// From "Europe/Berlin", "CET/CEST", "UTC" or "+01:00". Throws InputError.
  explicit TimeZone(std::string_view name);

  /// The zone that a column's name holds, as "MTU (CET/CEST)" does.
  static std::optional<TimeZone> of_column(std::string_view name);

  /// The date at which the clocks show `local`; nothing in the hour that they skip. In the hour that they show twice it
  /// is the first time, unless that would be no later than `previous`.
  std::optional<Duration> date_at(Duration local, std::optional<Duration> previous = {}) const;

  /// A date as `parse_date` takes it, in this zone unless it names its own. Nothing when the text is no date. Throws
  /// InputError, with no location, on a time that the clocks skip.
  std::optional<Duration> read(std::string_view text, std::optional<Duration> previous = {}) const;

  bool operator==(const TimeZone& other) const { return name_ == other.name_; }

private:
  struct Rules;
  std::string name_ = "UTC";
  std::shared_ptr<const Rules> rules_;
};

/// The value of the key `start_date`; nothing for "none". Throws InputError.
std::optional<Duration> parse_start_date(std::string_view text);

/// 2024-03-01T00:00:00Z, with a fraction where there is one.
std::string date_text(Duration date);

}  // namespace iowatt
