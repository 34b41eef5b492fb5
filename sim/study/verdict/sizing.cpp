#include "sim/study/verdict/sizing.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/error.h"
#include "core/strings.h"
#include "core/units.h"

namespace iowatt::study {
namespace {

/// Below an answer that cannot be trusted, at most this many places are tried.
constexpr std::int64_t most_scanned = 64;

struct WrittenNumber {
  double value = 0;
  int decimals = 0;
  std::string unit;
};

std::optional<WrittenNumber> written_number(std::string_view text) {
  text = trim(text);
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789."));
  if (digits.empty() || digits.size() > 12 || digits.starts_with('.') || digits.ends_with('.') ||
      std::ranges::count(digits, '.') > 1) {
    return std::nullopt;
  }
  const std::string unit(trim(text.substr(digits.size())));
  if (unit.find_first_of("0123456789,[]{}") != std::string::npos) return std::nullopt;
  const std::size_t point = digits.find('.');
  return WrittenNumber{parse_number(digits),
                       point == std::string_view::npos ? 0 : static_cast<int>(digits.size() - point - 1), unit};
}

}  // namespace

SizeRange::SizeRange(const std::string& text) {
  const std::size_t equals = text.find('=');
  const std::size_t dots = text.find("..", equals);
  const auto low =
      dots == std::string::npos ? std::nullopt : written_number(text.substr(equals + 1, dots - equals - 1));
  const auto high = low ? written_number(text.substr(dots + 2)) : std::nullopt;
  if (!high || equals == 0) throw InputError("write it as KEY=LOW..HIGH, such as hosts.0.count=1..64");
  if (!low->unit.empty() && low->unit != high->unit)
    throw InputError("write both ends in one unit, such as 8GiB..64GiB");
  if (low->value > high->value) throw InputError("the low end is above the high one");
  key_ = trim(text.substr(0, equals));
  unit_ = high->unit;
  decimals_ = std::max(low->decimals, high->decimals);
  if (decimals_ > 3) throw InputError("write the ends with three decimals at most");
  low_ = std::llround(low->value * std::pow(10, decimals_));
  high_ = std::llround(high->value * std::pow(10, decimals_));
}

std::string SizeRange::value(std::int64_t place) const {
  return fmt::format("{:.{}f}{}", static_cast<double>(low_ + place) / std::pow(10, decimals_), decimals_, unit_);
}

std::optional<std::int64_t> SizeRange::place_of(const std::string& text) const {
  const auto number = written_number(text);
  if (!number || number->decimals != decimals_) return std::nullopt;
  const std::int64_t place = std::llround(number->value * std::pow(10, decimals_)) - low_;
  return place >= 0 && place < size() && value(place) == text ? std::optional(place) : std::nullopt;
}

std::optional<std::int64_t> SizeSearch::answer() const {
  const auto first = std::ranges::find_if(tried_, [](const auto& trial) { return trial.second; });
  return first == tried_.end() ? std::nullopt : std::optional(first->first);
}

bool SizeSearch::more_is_better() const {
  const std::int64_t first = answer().value_or(size_);
  return std::ranges::all_of(tried_, [&](const auto& trial) { return trial.second || trial.first < first; });
}

bool SizeSearch::exhaustive() const {
  const std::int64_t first = answer().value_or(size_);
  return std::distance(tried_.begin(), tried_.lower_bound(first)) == first;
}

std::vector<std::int64_t> SizeSearch::untried_among(std::int64_t count, std::int64_t last) const {
  count = std::min(count, last + 1);
  std::vector<std::int64_t> places;
  for (std::int64_t i = 0; i < count; ++i) {
    const std::int64_t place = count == 1 ? 0 : i * last / (count - 1);
    if (!tried_.contains(place)) places.push_back(place);
  }
  return places;
}

std::vector<std::int64_t> SizeSearch::next() const {
  if (std::vector<std::int64_t> ends = untried_among(2, size_ - 1); !ends.empty()) return ends;
  const std::optional<std::int64_t> first = answer();
  // Neither end suffices, but a place between them may.
  if (!first)
    return untried_among(std::max<std::int64_t>(9, 2 * std::bit_width(static_cast<std::uint64_t>(size_))), size_ - 1);
  if (*first > 0 && !tried_.contains(*first - 1)) {
    const std::int64_t failed = std::prev(tried_.find(*first))->first;
    return {failed + (*first - failed) / 2};
  }
  if (*first + 1 < size_ && !tried_.contains(*first + 1)) return {*first + 1};
  return more_is_better() ? std::vector<std::int64_t>() : untried_among(most_scanned, *first);
}

}  // namespace iowatt::study
