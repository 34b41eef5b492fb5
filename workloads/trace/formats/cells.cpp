#include "workloads/trace/formats/cells.h"

#include <fmt/core.h>

#include <charconv>
#include <utility>

#include "core/limits.h"
#include "core/strings.h"

namespace iowatt::trace {
namespace {

[[noreturn]] void fail_cell(std::string_view field, std::string_view text, std::string_view cause) {
  throw InputError(
      fmt::format("field '{}': {}", field, text.empty() ? "it is empty" : quoted(text) + " " + std::string(cause)));
}

bool read_whole(std::string_view digits, std::uint64_t& number, int base = 10) {
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number, base);
  return error == std::errc() && end == digits.data() + digits.size();
}

struct ExactDecimal {
  std::uint64_t whole = 0;
  std::string fraction;  ///< Its digits, without the zeros at the end.
};

ExactDecimal parse_exact(std::string_view text, std::string_view field, DecimalMark mark) {
  const std::optional<std::string> plain = plain_decimal(text, mark);
  if (!plain) fail_cell(field, text, "is not a number");
  if (plain->starts_with('-')) fail_cell(field, text, "is negative");
  const std::size_t exponent = std::min(plain->find_first_of("eE"), plain->size());
  std::string digits = plain->substr(0, exponent);
  auto point = static_cast<int>(std::min(digits.find('.'), digits.size()));
  std::erase(digits, '.');
  if (exponent < plain->size()) point += std::stoi(plain->substr(exponent + 1));
  const auto length = static_cast<int>(digits.size());
  if (point >= 12 && point > length) fail_cell(field, text, "has lost digits, as in a spreadsheet: export it in full");
  if (point > length) digits.append(static_cast<std::size_t>(point - length), '0');
  if (point < 1) digits.insert(0, static_cast<std::size_t>(1 - point), '0');
  const auto whole_digits = static_cast<std::size_t>(std::max(point, 1));
  ExactDecimal number{.fraction = digits.substr(whole_digits)};
  number.fraction.erase(number.fraction.find_last_not_of('0') + 1);
  if (!read_whole(std::string_view(digits).substr(0, whole_digits), number.whole))
    fail_cell(field, text, "is too large");
  return number;
}

}  // namespace

std::uint64_t parse_count_cell(std::string_view text, std::string_view field, DecimalMark mark) {
  std::uint64_t count = 0;
  if (read_whole(text, count)) return count;
  if ((text.starts_with("0x") || text.starts_with("0X")) && read_whole(text.substr(2), count, 16)) return count;
  // In a whole number, "4,096" and "4.096" can only be thousands.
  for (const DecimalMark tried :
       {mark == DecimalMark::comma ? mark : DecimalMark::point, DecimalMark::comma, DecimalMark::point}) {
    const ExactDecimal number = parse_exact(text, field, tried);
    if (number.fraction.empty()) return number.whole;
  }
  fail_cell(field, text, "is not a whole number");
}

Timestamp parse_time_cell(std::string_view text, Duration unit, DecimalMark mark) {
  Timestamp time;
  if (read_whole(text, time.whole)) return time;
  if (const auto date = unit == 1_s ? parse_date(text) : std::nullopt; date && *date >= 0) {
    return {static_cast<std::uint64_t>(*date / unit.value), *date % unit.value};
  }
  if (mark == DecimalMark::unknown) mark = text.find(',') < text.size() ? DecimalMark::comma : DecimalMark::point;
  ExactDecimal number = parse_exact(text, "time", mark);
  number.fraction.resize(18, '0');
  std::uint64_t fraction = 0;
  read_whole(number.fraction, fraction);
  constexpr std::uint64_t one = 1'000'000'000'000'000'000;
  return {number.whole, static_cast<std::int64_t>((static_cast<__int128_t>(fraction) * unit.value + one / 2) / one)};
}

Timestamp AppendedRuns::place(Timestamp time, Timestamp zero) {
  if (std::exchange(at_break_, false) && nanoseconds(time) + shift_ < latest_) shift_ = latest_ - nanoseconds(zero);
  const __int128_t placed = nanoseconds(time) + shift_;
  latest_ = std::max(latest_, placed);
  return {static_cast<std::uint64_t>(placed / unit_.value), static_cast<std::int64_t>(placed % unit_.value)};
}

Request sized_request(Op op, std::uint64_t offset, Bytes offset_unit, std::uint64_t size, Bytes size_unit) {
  if (offset > limits::address_bytes / offset_unit.value) {
    throw InputError(
        fmt::format("field 'offset': {} is over the limit of {}", offset, to_text(Bytes(limits::address_bytes))));
  }
  // A whole drive is discarded in requests of 2 GiB and more.
  const std::uint64_t most = op == Op::trim ? std::numeric_limits<std::uint32_t>::max() : limits::request_bytes;
  if (size > most / size_unit.value) {
    throw InputError(fmt::format("field 'size': {} is over the limit of {} for a request", size, rounded(Bytes(most))));
  }
  if (op == Op::flush) return {.op = op};
  return {.offset = offset * offset_unit.value, .size = static_cast<std::uint32_t>(size * size_unit.value), .op = op};
}

}  // namespace iowatt::trace
