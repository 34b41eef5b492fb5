#include "core/units.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <span>

#include "core/error.h"
#include "core/strings.h"

namespace iowatt {
namespace {

struct Unit {
  std::string_view name;
  long double scale;
};

constexpr long double kibi = 1024;

// In each table the units that are printed come first, largest first.
constexpr Unit time_units[] = {
    {"d", 86400e9L},    {"h", 3600e9L},    {"min", 60e9L},     {"s", 1e9L},       {"ms", 1e6L},       {"us", 1e3L},
    {"ns", 1},          {"µs", 1e3L},      {"μs", 1e3L},       {"m", 60e9L},      {"sec", 1e9L},      {"msec", 1e6L},
    {"usec", 1e3L},     {"second", 1e9L},  {"seconds", 1e9L},  {"minute", 60e9L}, {"minutes", 60e9L}, {"hour", 3600e9L},
    {"hours", 3600e9L}, {"day", 86400e9L}, {"days", 86400e9L}, {"w", 604800e9L},  {"y", 31557600e9L}};
constexpr Unit size_units[] = {{"PiB", 0x1p50L}, {"TiB", 0x1p40L}, {"GiB", 0x1p30L}, {"MiB", 0x1p20L}, {"KiB", kibi},
                               {"B", 1},         {"PB", 1e15L},    {"TB", 1e12L},    {"GB", 1e9L},     {"MB", 1e6L},
                               {"kB", 1e3L},     {"k", kibi},      {"m", 0x1p20L},   {"g", 0x1p30L},   {"t", 0x1p40L},
                               {"Ki", kibi},     {"Mi", 0x1p20L},  {"Gi", 0x1p30L},  {"Ti", 0x1p40L},  {"bytes", 1}};
constexpr Unit rate_units[] = {
    {"B/s", 1},         {"kB/s", 1e3L},  {"MB/s", 1e6L},     {"GB/s", 1e9L},     {"KiB/s", kibi}, {"MiB/s", 0x1p20L},
    {"GiB/s", 0x1p30L}, {"kbit/s", 125}, {"Mbit/s", 125e3L}, {"Gbit/s", 125e6L}, {"kb/s", 125},   {"Mb/s", 125e3L},
    {"Gb/s", 125e6L},   {"kbps", 125},   {"Mbps", 125e3L},   {"Gbps", 125e6L},   {"kBps", 1e3L},  {"MBps", 1e6L},
    {"GBps", 1e9L},     {"TB/s", 1e12L}, {"PB/s", 1e15L}};
constexpr Unit power_units[] = {{"W", 1}, {"kW", 1e3L}, {"MW", 1e6L}, {"mW", 1e-3L}, {"uW", 1e-6L}};
constexpr Unit energy_units[] = {{"GJ", 1e9L},  {"MJ", 1e6L},  {"kJ", 1e3L},  {"J", 1},     {"mJ", 1e-3L},
                                 {"uJ", 1e-6L}, {"nJ", 1e-9L}, {"µJ", 1e-6L}, {"Wh", 3600}, {"kWh", 3.6e6L}};
constexpr Unit share_units[] = {{"%", 0.01L}, {"", 1}};
constexpr Unit no_units[] = {{"", 1}};

/// The unit spelled exactly so; else in another case, unless that could mean two things (mw, mb/s).
const Unit* find_unit(std::string_view name, std::span<const Unit> units) {
  const Unit* found = nullptr;
  bool ambiguous = false;
  for (const Unit& unit : units) {
    if (unit.name == name) return &unit;
    if (!equal_ignoring_case(unit.name, name)) continue;
    ambiguous |= found != nullptr && found->scale != unit.scale;
    found = &unit;
  }
  return ambiguous ? nullptr : found;
}

/// Takes the number at the start of `text` off it. One comma is a decimal mark, unless it could group thousands.
bool take_number(std::string_view& text, long double& number) {
  std::string digits;
  std::size_t end = 0;
  for (; end < text.size(); ++end) {
    const char c = text[end];
    const bool exponent = (c == 'e' || c == 'E') && end + 1 < text.size() &&
                          std::string_view("+-0123456789").find(text[end + 1]) != std::string_view::npos;
    if (!exponent && std::string_view("0123456789.,_+-").find(c) == std::string_view::npos) break;
    if (c != '_' && (c != '+' || end > 0)) digits += c;
  }
  if (const auto comma = digits.find(','); comma != std::string::npos) {
    if (digits.size() - comma == 4 && !digits.starts_with("0,")) {
      throw InputError(
          fmt::format("{} could be a decimal or thousands: write it with a point, or with no comma", quoted(text)));
    }
    digits[comma] = '.';
  }
  const auto [last, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number);
  text = trim(text.substr(end));
  return error == std::errc() && last == digits.data() + digits.size();
}

long double parse_quantity(std::string_view text, std::span<const Unit> units, std::string_view kind,
                           std::string_view example) {
  std::string_view rest = trim(text);
  long double number = 0;
  if (!take_number(rest, number))
    throw InputError(fmt::format("{} is not {}, such as {}", quoted(text), kind, example));
  if (number == 0 && rest.empty()) return 0;
  const Unit* unit = find_unit(rest, units);
  if (unit == nullptr) {
    throw InputError(fmt::format("{} {}: write {}, such as {}", quoted(text),
                                 rest.empty() ? "needs a unit" : "has an unknown unit", kind, example));
  }
  if (std::abs(number * unit->scale) > 1e300L) throw InputError(fmt::format("{} is too large", quoted(text)));
  return number * unit->scale;
}

std::string in_whole_units(std::uint64_t amount, std::span<const Unit> units) {
  for (const Unit& unit : units) {
    const auto scale = static_cast<std::uint64_t>(unit.scale);
    if (amount % scale == 0 && amount >= scale) return fmt::format("{}{}", amount / scale, unit.name);
  }
  return fmt::format("{}{}", amount, units.back().name);
}

std::string in_fitting_unit(double amount, std::span<const Unit> units, std::string_view zero) {
  if (amount == 0) return fmt::format("0 {}", zero);
  const auto unit = std::find_if(units.begin(), units.end() - 1, [&](Unit u) { return std::abs(amount) >= u.scale; });
  return fmt::format("{:.4g} {}", amount / static_cast<double>(unit->scale), unit->name);
}

}  // namespace

double parse_number(std::string_view text) {
  return static_cast<double>(parse_quantity(text, no_units, "a number", "12 or 1.5"));
}

Duration parse_duration(std::string_view text) {
  // A sum such as 1h30min splits where a digit follows a unit.
  long double total = 0;
  std::size_t start = 0;
  for (std::size_t i = 1; i <= text.size(); ++i) {
    const bool next_part =
        i < text.size() && text[i] >= '0' && text[i] <= '9' &&
        std::string_view("dhmns").find(trim(text.substr(0, i)).empty() ? '0' : trim(text.substr(0, i)).back()) !=
            std::string_view::npos;
    if (!next_part && i < text.size()) continue;
    const long double part = parse_quantity(text.substr(start, i - start), time_units, "a time", "10s, 20ms or 1h");
    total += std::signbit(total) ? -part : part;
    start = i;
  }
  if (text.empty()) throw InputError("a time is missing, such as 10s");
  if (2 * std::abs(total) >= never.value)
    throw InputError(fmt::format("{} is over the limit of 73 years", quoted(text)));
  return Duration(std::llround(total));
}

Bytes parse_bytes(std::string_view text) {
  const long double size = parse_quantity(text, size_units, "a size", "512B, 4KiB or 40GB");
  if (size < 0) throw InputError(fmt::format("{} is negative, and a size cannot be", quoted(text)));
  if (size > 0x1p60L) throw InputError(fmt::format("{} is over the limit of 1024PiB", quoted(text)));
  return Bytes(static_cast<std::uint64_t>(std::llround(size)));
}

Bandwidth parse_bandwidth(std::string_view text) {
  return Bandwidth(static_cast<double>(parse_quantity(text, rate_units, "a bandwidth", "100MB/s or 1Gbit/s")));
}

Watts parse_watts(std::string_view text) {
  return Watts(static_cast<double>(parse_quantity(text, power_units, "a power", "5.9W or 50mW")));
}

Joules parse_joules(std::string_view text) {
  return Joules(static_cast<double>(parse_quantity(text, energy_units, "an energy", "12uJ, 3kJ or 1.5kWh")));
}

Share parse_share(std::string_view text) {
  return Share(static_cast<double>(parse_quantity(text, share_units, "a share", "30% or 0.3")));
}

std::string to_text(Duration time) {
  if (time.value == 0) return "0s";
  return (time.value < 0 ? "-" : "") +
         in_whole_units(static_cast<std::uint64_t>(std::abs(time.value)), std::span(time_units).first(7));
}

std::string to_text(Bytes size) {
  const std::string binary = in_whole_units(size.value, std::span(size_units).first(6));
  const std::string decimal = in_whole_units(size.value, std::span(size_units).subspan(6, 5));
  return size.value >= 1000 && size.value % 1000 == 0 && decimal.size() < binary.size() ? decimal : binary;
}

std::string to_text(Bandwidth rate) { return fmt::format("{:.15g}MB/s", rate.value / 1e6); }
std::string to_text(Watts power) { return fmt::format("{}W", power.value); }
std::string to_text(Share share) { return fmt::format("{:.15g}%", share.value * 100); }

std::string to_text(Joules energy) {
  const bool tiny = energy.value != 0 && std::abs(energy.value) < 1e-2;
  return tiny ? fmt::format("{:.15g}uJ", energy.value * 1e6) : fmt::format("{}J", energy.value);
}

std::string rounded(Duration time) {
  return in_fitting_unit(static_cast<double>(time.value), std::span(time_units).first(7), "s");
}

std::string rounded(Bytes size) {
  return in_fitting_unit(static_cast<double>(size.value), std::span(size_units).first(6), "B");
}

std::string rounded(Joules energy) { return in_fitting_unit(energy.value, std::span(energy_units).first(7), "J"); }

}  // namespace iowatt
