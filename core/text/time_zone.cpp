#include "core/text/time_zone.h"

#include <cctz/time_zone.h>
#include <fmt/core.h>

#include "core/error.h"
#include "core/strings.h"
#include "core/text/fields.h"

namespace iowatt {
namespace {

constexpr std::pair<std::string_view, const char*> european_zones[] = {
    {"cet", "Europe/Brussels"}, {"eet", "Europe/Athens"}, {"wet", "Europe/Lisbon"}};

/// For "CET" or "CET/CEST", a city that keeps that time; otherwise null.
const char* european_city(const std::string& lower_case) {
  for (const auto& [winter, city] : european_zones) {
    if (lower_case == winter || lower_case == fmt::format("{}/{}st", winter, winter.substr(0, 2))) return city;
  }
  return nullptr;
}

Duration since_1970(cctz::time_point<cctz::seconds> time) { return 1_s * time.time_since_epoch().count(); }

}  // namespace

struct TimeZone::Rules {
  cctz::time_zone zone;
};

TimeZone::TimeZone(std::string_view name) : name_(trim(name)) {
  Rules rules;
  const char* const city = european_city(to_lower(name_));
  const std::string offset = name_.starts_with("UTC") && name_.size() > 3 ? name_.substr(3) : name_;
  if (const auto midnight = parse_date_and_zone("1970-01-01T00:00 " + offset);
      city == nullptr && midnight && midnight->has_zone) {
    rules.zone = cctz::fixed_time_zone(cctz::seconds(-midnight->nanoseconds / (1_s).value));
  } else if (name_.find_first_of(".:") != std::string::npos || name_.starts_with('/') || name_.empty() ||
             !cctz::load_time_zone(city != nullptr ? city : name_, &rules.zone)) {
    throw InputError(fmt::format("{} is not a time zone, such as Europe/Berlin, UTC or +01:00{}", quoted(name),
                                 city != nullptr ? ": install the package tzdata" : ""));
  }
  rules_ = std::make_shared<const Rules>(rules);
}

std::optional<TimeZone> TimeZone::of_column(std::string_view name) {
  name = name.substr(0, name.find_last_not_of(" ])") + 1);
  const std::string_view word = name.substr(name.find_last_of(" _[(") + 1);
  const std::string lower = to_lower(word);
  if (lower == "utc" || lower == "gmt") return TimeZone();
  const bool named = european_city(lower) != nullptr || word.starts_with("UTC+") || word.starts_with("UTC-");
  return named ? std::optional(TimeZone(word)) : std::nullopt;
}

std::optional<Duration> TimeZone::date_at(Duration local, std::optional<Duration> previous) const {
  if (!rules_) return local;
  const Duration fraction(local.value % (1_s).value);
  const auto found = rules_->zone.lookup(cctz::civil_second(1970, 1, 1) + local.value / (1_s).value);
  if (found.kind == cctz::time_zone::civil_lookup::SKIPPED) return std::nullopt;
  const Duration first = since_1970(found.pre) + fraction;
  return previous && first <= *previous ? since_1970(found.post) + fraction : first;
}

std::optional<Duration> TimeZone::read(std::string_view text, std::optional<Duration> previous) const {
  const std::optional<WrittenDate> written = parse_date_and_zone(text);
  if (!written) return std::nullopt;
  const Duration time(written->nanoseconds);
  if (time >= never) throw InputError(fmt::format("{} is over the limit of the year 2115", quoted(text)));
  if (const auto date = written->has_zone ? time : date_at(time, previous)) return date;
  throw InputError(fmt::format("{} does not exist in {}, where the clocks skip it", quoted(text), name_));
}

std::optional<Duration> parse_start_date(std::string_view text) {
  if (equal_ignoring_case(text, "none")) return std::nullopt;
  // A zone's name may follow the time.
  const std::size_t space = text.rfind(' ');
  const bool named = space != std::string_view::npos && text.find('/', space) != std::string_view::npos;
  const auto date = named ? TimeZone(text.substr(space + 1)).read(text.substr(0, space)) : TimeZone().read(text);
  if (!date) throw InputError(fmt::format("{} is not a date, such as 2024-03-01T00:00Z", quoted(text)));
  return date;
}

std::string date_text(Duration date) {
  const cctz::time_point<std::chrono::nanoseconds> time{std::chrono::nanoseconds(date.value)};
  return cctz::format("%Y-%m-%dT%H:%M:%E*SZ", time, cctz::utc_time_zone());
}

}  // namespace iowatt
