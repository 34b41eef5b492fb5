#include "workloads/dating.h"

#include <fmt/core.h>

#include "core/strings.h"
#include "core/text/fields.h"

namespace iowatt {

Duration Dating::origin(const std::string& file, Duration first, Duration end) const {
  if (!start_date) return first;
  if (end <= *start_date || first > *start_date + 86'400_s * 30) {
    throw InputError({file}, fmt::format("it runs from {} to {}, and the run starts at {}: give this input a "
                                         "'start_date' of its own, or 'start_date: none' to start with its first row",
                                         date_text(first), date_text(end), date_text(*start_date)));
  }
  if (first > *start_date) {
    warn(fmt::format("{}: it begins {} after the 'start_date', so the time until then is not measured", printable(file),
                     rounded(first - *start_date)));
  }
  return *start_date;
}

TimeZone Dating::zone_for(const std::string& file, std::string_view column, std::string_view first_cell) const {
  if (zone) return *zone;
  if (const auto named = located({file}, [&] { return TimeZone::of_column(column); })) return *named;
  if (const auto date = parse_date_and_zone(first_cell); start_date && date && !date->has_zone)
    warn(fmt::format("{}: its dates name no zone, and are read as UTC; 'time_zone' gives another", printable(file)));
  return {};
}

const Params<Dating>& dating_params() {
  static const auto params =
      Params<Dating>()
          .custom("start_date", "text",
                  "The date of the file that is time 0, or `none` for its first. Default: the scenario's. Block traces "
                  "have no dates",
                  [](Dating& dating, const Node& node) { dating.start_date = parse_start_date(node.as_text()); })
          .custom("time_zone", "text",
                  "The zone of dates that name none, such as Europe/Berlin. Default: the one in the header, or UTC",
                  [](Dating& dating, const Node& node) { dating.zone = TimeZone(node.as_text()); });
  return params;
}

}  // namespace iowatt
