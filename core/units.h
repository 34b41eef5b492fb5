#pragma once

#include <compare>
#include <cstdint>
#include <limits>
#include <string>
#include <string_view>

namespace iowatt {

/// A number with a unit. Quantities of different units do not mix, but through the operators below.
template <class Tag, class Rep>
struct Quantity {
  Rep value{};

  constexpr Quantity() = default;
  constexpr explicit Quantity(Rep amount) : value(amount) {}

  constexpr auto operator<=>(const Quantity&) const = default;
  constexpr Quantity operator+(Quantity other) const { return Quantity(value + other.value); }
  constexpr Quantity operator-(Quantity other) const { return Quantity(value - other.value); }
  constexpr Quantity& operator+=(Quantity other) { return *this = *this + other; }
  constexpr Quantity& operator-=(Quantity other) { return *this = *this - other; }
  constexpr Quantity operator*(Rep factor) const { return Quantity(value * factor); }
  constexpr Quantity operator/(Rep divisor) const { return Quantity(value / divisor); }
  constexpr double operator/(Quantity other) const {
    return static_cast<double>(value) / static_cast<double>(other.value);
  }
};

using Duration = Quantity<struct NanosecondTag, std::int64_t>;  ///< Nanoseconds; as a time, since the run began.
using Bytes = Quantity<struct ByteTag, std::uint64_t>;
using Bandwidth = Quantity<struct BytePerSecondTag, double>;  ///< Bytes a second.
using Watts = Quantity<struct WattTag, double>;
using Joules = Quantity<struct JouleTag, double>;
using Share = Quantity<struct ShareTag, double>;  ///< 1 is the whole. Users write 30% or 0.3.

/// Later than any time of a run (146 years), yet safe to add a duration to.
inline constexpr Duration never{std::numeric_limits<std::int64_t>::max() / 2};

constexpr double to_seconds(Duration time) { return static_cast<double>(time.value) / 1e9; }
constexpr double to_microseconds(Duration time) { return static_cast<double>(time.value) / 1e3; }

/// The nearest nanosecond, and `never` at most.
inline Duration from_seconds(double seconds) {
  return seconds < to_seconds(never) ? Duration(__builtin_llrint(seconds * 1e9)) : never;
}

constexpr Joules operator*(Watts power, Duration time) { return Joules(power.value * to_seconds(time)); }
constexpr Watts operator/(Joules energy, Duration time) { return Watts(energy.value / to_seconds(time)); }
inline Duration operator/(Bytes size, Bandwidth rate) {
  return from_seconds(static_cast<double>(size.value) / rate.value);
}

inline namespace literals {
constexpr Duration operator""_ns(unsigned long long n) { return Duration(static_cast<std::int64_t>(n)); }
constexpr Duration operator""_us(unsigned long long n) { return operator""_ns(n * 1'000); }
constexpr Duration operator""_ms(unsigned long long n) { return operator""_ns(n * 1'000'000); }
constexpr Duration operator""_s(unsigned long long n) { return operator""_ns(n * 1'000'000'000); }
constexpr Bytes operator""_B(unsigned long long n) { return Bytes(n); }
constexpr Bytes operator""_KiB(unsigned long long n) { return Bytes(n << 10); }
constexpr Bytes operator""_MiB(unsigned long long n) { return Bytes(n << 20); }
constexpr Bytes operator""_GiB(unsigned long long n) { return Bytes(n << 30); }
constexpr Watts operator""_W(unsigned long long n) { return Watts(static_cast<double>(n)); }
constexpr Watts operator""_W(long double n) { return Watts(static_cast<double>(n)); }
constexpr Joules operator""_J(unsigned long long n) { return Joules(static_cast<double>(n)); }
constexpr Joules operator""_J(long double n) { return Joules(static_cast<double>(n)); }
}  // namespace literals

// Each parser throws an InputError, with no location, that says what to write instead. Only 0 may lack its unit.
double parse_number(std::string_view text);        ///< 12, 1.5, 1e6, 20_000
Duration parse_duration(std::string_view text);    ///< 10s, 1.5 ms, 1h30min, 7d
Bytes parse_bytes(std::string_view text);          ///< 512B, 1GB (10^9), 1GiB and fio's 1g (2^30)
Bandwidth parse_bandwidth(std::string_view text);  ///< 540MB/s, 1Gbit/s, 10Gbps
Watts parse_watts(std::string_view text);          ///< 5.9W, 50mW
Joules parse_joules(std::string_view text);        ///< 12uJ, 3kJ, 1.5kWh
Share parse_share(std::string_view text);          ///< 30%, 0.3

// Text that the parsers read back to the same value.
std::string to_text(Duration time);
std::string to_text(Bytes size);
std::string to_text(Bandwidth rate);
std::string to_text(Watts power);
std::string to_text(Joules energy);
std::string to_text(Share share);

// Three or four significant digits in a fitting unit, for people.
std::string rounded(Duration time);
std::string rounded(Bytes size);
std::string rounded(Joules energy);

}  // namespace iowatt
