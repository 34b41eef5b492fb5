#include "core/text/fields.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <ctime>

#include "core/error.h"
#include "core/strings.h"

namespace iowatt {
namespace {

constexpr std::string_view decimal_digits = "0123456789";

bool is_ascii_digit(char c) { return c >= '0' && c <= '9'; }

/// Also takes off the no-break spaces that come with text pasted from a page.
std::string_view trim_field(std::string_view text) {
  constexpr std::string_view no_break = "\xc2\xa0";
  for (text = trim(text); text.starts_with(no_break);) text = trim(text.substr(2));
  while (text.ends_with(no_break)) text = trim(text.substr(0, text.size() - 2));
  return text;
}

/// Whether `text` is digits in groups of three, such as 1,234,567.
bool is_grouped(std::string_view text, char separator) {
  const auto first = text.find(separator);
  if (first == 0 || first > 3 || text[0] == '0' || (text.size() - first) % 4 != 0) return false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (i >= first && (i - first) % 4 == 0 ? text[i] != separator : !is_ascii_digit(text[i])) return false;
  }
  return true;
}

/// Takes exactly `least` to `most` digits off `text`; -1 when there are fewer.
int take_digits(std::string_view& text, std::size_t least, std::size_t most) {
  const std::size_t count = std::min({text.find_first_not_of(decimal_digits), text.size(), most});
  if (count < least) return -1;
  int number = 0;
  std::from_chars(text.data(), text.data() + count, number);
  text.remove_prefix(count);
  return number;
}

bool take_one_of(std::string_view& text, std::string_view marks) {
  const bool there = !text.empty() && marks.find(text[0]) != std::string_view::npos;
  if (there) text.remove_prefix(1);
  return there;
}

/// Seconds east of UTC.
std::optional<int> parse_zone(std::string_view text) {
  constexpr std::pair<std::string_view, int> named[] = {{"", 0},     {"z", 0},   {"utc", 0},  {"gmt", 0}, {"wet", 0},
                                                        {"west", 1}, {"cet", 1}, {"cest", 2}, {"eet", 2}, {"eest", 3}};
  for (const auto& [name, hours] : named) {
    if (equal_ignoring_case(text, name)) return hours * 3600;
  }
  const int sign = text[0] == '-' ? -1 : 1;
  if (!take_one_of(text, "+-")) return std::nullopt;
  const int hours = take_digits(text, 2, 2);
  take_one_of(text, ":");
  const int minutes = take_digits(text, 0, 2);
  if (hours < 0 || hours > 14 || minutes > 59 || !text.empty()) return std::nullopt;
  return sign * (hours * 3600 + minutes * 60);
}

}  // namespace

bool split_fields(std::string_view line, char separator, std::vector<std::string>& fields) {
  const std::string_view ends = separator == ' ' ? " \t" : std::string_view(&separator, 1);
  if (separator == ' ') line = trim_field(line);
  std::size_t count = 0;
  bool closed = true;
  for (std::size_t at = 0; at <= line.size(); ++at) {
    while (at < line.size() && (line[at] == ' ' || (line[at] == '\t' && separator != '\t'))) ++at;
    std::string& field = count < fields.size() ? fields[count] : fields.emplace_back();
    ++count;
    field.clear();
    if (line.substr(at).starts_with("=\"")) ++at;  // How a spreadsheet is told to keep digits as they are.
    if (at < line.size() && line[at] == '"') {
      closed = false;
      while (!closed && ++at < line.size()) {
        closed = line[at] == '"' && (++at == line.size() || line[at] != '"');
        if (!closed) field += line[at];
      }
    }
    const std::size_t end = std::min(line.find_first_of(ends, at), line.size());
    field += line.substr(at, end - at);
    if (const std::string_view bare = trim_field(field); bare.size() != field.size()) field = std::string(bare);
    at = end;
  }
  fields.resize(count);
  return closed;
}

std::string without_quoted_separators(std::string_view line) {
  std::string text(line);
  for (std::size_t open = text.find('"'); open != std::string::npos;) {
    const std::size_t close = text.find('"', open + 1);
    if (close == std::string::npos) break;
    // A number keeps its decimal comma, and a date its space.
    const std::string_view inside = line.substr(open + 1, close - open - 1);
    if (!looks_numeric(inside) && !parse_date(inside)) {
      for (char& c : std::span(text).subspan(open + 1, inside.size()))
        c = field_separators.find(c) == std::string_view::npos ? c : 'x';
    }
    open = text.find('"', close + 1);
  }
  return text;
}

std::string csv_field(std::string_view text) {
  const bool formula = text.substr(0, 1).find_first_of("=+-@\t\r") == 0 && !looks_numeric(text);
  const auto needs_quotes = [](char c) { return c == ',' || c == ';' || c == '"' || c == '\r' || c == '\n'; };
  if (!formula && std::ranges::none_of(text, needs_quotes) && !text.starts_with('#')) return std::string(text);
  std::string field = formula ? "\"'" : "\"";
  for (const char c : text) field.append(c == '"' ? 2 : 1, c);
  return field + '"';
}

std::string column_key(std::string_view name) {
  std::string key = to_lower(name);
  std::erase_if(key, [](char c) { return std::string_view(" \t_-.#[]()").find(c) != std::string_view::npos; });
  return key;
}

DecimalMark decimal_mark_of(std::string_view text) {
  const auto last = text.find_last_of(".,");
  if (last == std::string_view::npos || !looks_numeric(text)) return DecimalMark::unknown;
  const auto first = text.find_first_of(decimal_digits);
  if (is_grouped(text.substr(first), text[last])) return DecimalMark::unknown;
  return text[last] == '.' ? DecimalMark::point : DecimalMark::comma;
}

std::optional<std::string> plain_decimal(std::string_view text, DecimalMark mark) {
  std::string_view rest = text;
  std::string sign;
  if (rest.starts_with("\u2212")) {
    sign = "-";
    rest.remove_prefix(3);
  } else if (take_one_of(rest, "+-") && text[0] == '-') {
    sign = "-";
  }
  if (rest.empty() || !(is_ascii_digit(rest[0]) || rest[0] == '.' || rest[0] == ',')) return std::nullopt;
  const std::string_view exponent = rest.substr(std::min(rest.find_first_of("eE"), rest.size()));
  std::string number(rest.substr(0, rest.size() - exponent.size()));
  for (const std::string_view space : {"\u00a0", "\u202f", "\u2009", "\u2019"}) {
    for (std::size_t at = 0; (at = number.find(space, at)) != std::string::npos;) number.replace(at, space.size(), " ");
  }

  std::size_t point = number.find_last_of(".,");
  if (point != std::string::npos && exponent.empty() && is_grouped(number, number[point])) {
    const bool once = number.find(number[point]) == point;
    if (once && number[point] == ',' && mark == DecimalMark::unknown) {
      throw InputError(
          fmt::format("{} could be a decimal or thousands: write it with a point, or with no comma", quoted(text)));
    }
    if (!once || (number[point] == ',') != (mark == DecimalMark::comma)) point = std::string::npos;
  }
  std::string whole = number.substr(0, point);
  const std::string fraction = point == std::string::npos ? "" : number.substr(point + 1);
  if (const auto other = whole.find_first_not_of(decimal_digits); other != std::string::npos) {
    const char grouping = whole[other];
    if (std::string_view(".,' _").find(grouping) > 4 || !is_grouped(whole, grouping)) return std::nullopt;
    if (point != std::string::npos && grouping == number[point]) return std::nullopt;
    std::erase(whole, grouping);
  }
  if ((whole.empty() && fraction.empty()) || fraction.find_first_not_of(decimal_digits) != std::string::npos) {
    return std::nullopt;
  }
  if (std::string_view power = exponent; take_one_of(power, "eE")) {
    take_one_of(power, "+-");
    if (take_digits(power, 1, 3) < 0 || !power.empty()) return std::nullopt;
  }
  return sign + (whole.empty() ? "0" : whole) + (fraction.empty() ? "" : "." + fraction) + std::string(exponent);
}

std::optional<double> parse_decimal(std::string_view text, DecimalMark mark) {
  double number = 0;
  const auto exact = [&](std::string_view digits) {
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number);
    return error == std::errc() && end == digits.data() + digits.size() && std::isfinite(number);
  };
  if (mark != DecimalMark::comma && exact(text)) return number;
  const auto plain = plain_decimal(text, mark);
  return plain && exact(*plain) ? std::optional(number) : std::nullopt;
}

bool looks_numeric(std::string_view text) { return parse_decimal(text).has_value(); }

std::optional<std::int64_t> parse_date(std::string_view text) {
  const std::optional<WrittenDate> date = parse_date_and_zone(text);
  return date ? std::optional(date->nanoseconds) : std::nullopt;
}

std::optional<WrittenDate> parse_date_and_zone(std::string_view text) {
  const int year = take_digits(text, 4, 4);
  const int month = take_one_of(text, "-/.") ? take_digits(text, 1, 2) : -1;
  const int day = take_one_of(text, "-/.") ? take_digits(text, 1, 2) : -1;
  if (year < 1900 || year > 2200 || month < 1 || day < 1) return std::nullopt;
  std::tm date{.tm_mday = day, .tm_mon = month - 1, .tm_year = year - 1900};
  std::int64_t seconds = timegm(&date);
  if (date.tm_mday != day || date.tm_mon != month - 1) return std::nullopt;

  std::int64_t nanoseconds = 0;
  if (take_one_of(text, "Tt ")) {
    const int hour = take_digits(text, 1, 2);
    const int minute = take_one_of(text, ":") ? take_digits(text, 2, 2) : -1;
    const int second = take_one_of(text, ":") ? take_digits(text, 2, 2) : 0;
    if (hour < 0 || hour > 24 || minute < 0 || minute > 59 || second < 0 || second > 60) return std::nullopt;
    seconds += hour * 3600 + minute * 60 + second;
    if (take_one_of(text, ".,")) {
      for (std::int64_t scale = 100'000'000; !text.empty() && is_ascii_digit(text[0]); scale /= 10) {
        nanoseconds += scale * take_digits(text, 1, 1);
      }
    }
  }
  const auto zone = parse_zone(trim(text));
  if (!zone) return std::nullopt;
  return WrittenDate{(seconds - *zone) * 1'000'000'000 + nanoseconds, !trim(text).empty()};
}

std::optional<std::int64_t> time_unit_of(std::string_view name) {
  const std::string lower = to_lower(name.substr(0, name.find_last_not_of(" ])") + 1));
  const std::string word = " " + lower.substr(lower.find_last_of(" _-[(") + 1) + " ";
  constexpr std::pair<std::string_view, std::int64_t> units[] = {{" ns nsec nanoseconds ", 1},
                                                                 {" us µs usec microseconds ", 1'000},
                                                                 {" ms msec milliseconds ", 1'000'000},
                                                                 {" s sec secs second seconds ", 1'000'000'000},
                                                                 {" min minute minutes ", 60'000'000'000},
                                                                 {" h hour hours ", 3'600'000'000'000},
                                                                 {" day days ", 86'400'000'000'000}};
  for (const auto& [words, nanoseconds] : units) {
    if (words.find(word) != std::string_view::npos) return nanoseconds;
  }
  return std::nullopt;
}

}  // namespace iowatt
