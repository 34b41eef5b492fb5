#pragma once

#include <array>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "workloads/dating.h"

namespace iowatt::monitor {

/// The time of one of iostat's reports, as its locale wrote it.
struct ReportTime {
  std::optional<Duration> date;           ///< Where the text leaves no doubt.
  std::optional<std::array<int, 3>> day;  ///< Else the three numbers of the day, in an order that is yet unknown.
  Duration time_of_day;
  std::uint64_t line = 0;
};

/// Nothing when the text is no time.
std::optional<ReportTime> parse_report_time(std::string_view text);

/// The date of each report, or its time from the first midnight if they have no days. Of the orders that a day may be
/// written in, it takes the one in which the reports lie closest together, and then nearest to the start date.
std::vector<Duration> dates_of_reports(const std::string& file, std::span<const ReportTime> times,
                                       const Dating& dating);

}  // namespace iowatt::monitor
