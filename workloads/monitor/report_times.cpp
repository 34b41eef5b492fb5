#include "workloads/monitor/report_times.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/strings.h"
#include "core/text/fields.h"

namespace iowatt::monitor {
namespace {

constexpr Duration one_day = 86'400_s;

std::vector<std::int64_t> numbers_in(std::string_view text) {
  std::vector<std::int64_t> numbers;
  for (std::size_t at = 0; (at = text.find_first_of("0123456789", at)) != std::string_view::npos;) {
    const char* const end = std::from_chars(text.data() + at, text.data() + text.size(), numbers.emplace_back()).ptr;
    at = static_cast<std::size_t>(end - text.data());
  }
  return numbers;
}

/// Where the year, the month and the day stand.
using DayOrder = std::array<std::size_t, 3>;

/// What the clocks showed at each report; nothing if a day does not exist in that order.
std::optional<std::vector<Duration>> local_times(std::span<const ReportTime> times, const DayOrder& order) {
  std::vector<Duration> local;
  Duration midnight;
  for (std::size_t i = 0; i < times.size(); ++i) {
    const std::optional<std::array<int, 3>>& day = times[i].day;
    if (day && (i == 0 || day != times[i - 1].day)) {
      const int year = (*day)[order[0]] + ((*day)[order[0]] < 100 ? 2000 : 0);
      const auto date = parse_date(fmt::format("{}-{}-{}", year, (*day)[order[1]], (*day)[order[2]]));
      if (!date || year < 1970 || year > 2100) return std::nullopt;
      midnight = Duration(*date);
    } else if (!day && i > 0 && times[i].time_of_day + one_day / 12 < times[i - 1].time_of_day) {
      if ((midnight += one_day) >= never) return std::nullopt;
    }
    local.push_back(times[i].date.value_or(midnight + times[i].time_of_day));
  }
  return local;
}

}  // namespace

std::optional<ReportTime> parse_report_time(std::string_view text) {
  std::string words = to_lower(trim(text));
  if (words.starts_with("time:")) words = trim(words.substr(5));
  if (words.empty() || words[0] < '0' || words[0] > '9' || std::ranges::count(words, ' ') > 7) return std::nullopt;
  if (const auto date = parse_date_and_zone(words); date && date->has_zone && Duration(date->nanoseconds) < never)
    return ReportTime{Duration(date->nanoseconds)};
  const std::vector<std::int64_t> numbers = numbers_in(words);
  if (numbers.size() == 1 && words.size() == 10 && numbers[0] > 1'000'000'000 && numbers[0] < 4'000'000'000)
    return ReportTime{1_s * numbers[0]};
  if ((numbers.size() != 3 && numbers.size() != 6) || std::ranges::max(numbers) > 9999) return std::nullopt;
  const std::span clock = std::span(numbers).last(3);
  if (clock[0] > 23 || clock[1] > 59 || clock[2] > 60) return std::nullopt;
  const bool afternoon = words.find("pm") != std::string::npos;
  const std::int64_t hour = afternoon || words.find("am") != std::string::npos ? clock[0] % 12 : clock[0];
  ReportTime time{.time_of_day = 1_s * ((hour + (afternoon ? 12 : 0)) * 3600 + clock[1] * 60 + clock[2])};
  if (numbers.size() == 6)
    time.day = {static_cast<int>(numbers[0]), static_cast<int>(numbers[1]), static_cast<int>(numbers[2])};
  return time;
}

std::vector<Duration> dates_of_reports(const std::string& file, std::span<const ReportTime> times,
                                       const Dating& dating) {
  std::vector<Duration> dates;
  std::pair<double, double> least{INFINITY, INFINITY};
  for (const DayOrder& order : {DayOrder{2, 0, 1}, DayOrder{2, 1, 0}, DayOrder{0, 1, 2}}) {
    std::optional<std::vector<Duration>> local = local_times(times, order);
    if (!local) continue;
    std::pair spread{0.0, dating.start_date ? std::abs(to_seconds(local->front() - *dating.start_date)) : 0};
    for (std::size_t i = 1; i < times.size(); ++i) spread.first += std::abs(to_seconds((*local)[i] - (*local)[i - 1]));
    if (spread >= least) continue;
    least = spread;
    dates = std::move(*local);
  }
  if (dates.empty()) throw InputError({file, times[0].line}, "the dates cannot be read: record with S_TIME_FORMAT=ISO");

  const TimeZone zone = dating.zone_for(file, "", times[0].day ? date_text(dates[0]).substr(0, 19) : "");
  for (std::size_t i = 0; i < times.size(); ++i) {
    // Two reports may fall in one second.
    const auto previous = i > 0 ? std::optional(dates[i - 1] - 1_ns) : std::nullopt;
    const auto date = times[i].day ? zone.date_at(dates[i], previous) : dates[i];
    if (!date) throw InputError({file, times[i].line}, "the clocks of the 'time_zone' skip this time");
    if ((dates[i] = *date) > previous) continue;
    throw InputError({file, times[i].line}, "the time steps back: if the clocks changed, give the 'time_zone'");
  }
  return dates;
}

}  // namespace iowatt::monitor
