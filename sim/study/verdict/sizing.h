#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace iowatt::study {

/// The values that a key may take: LOW..HIGH, in steps of their last digit, with any unit after them.
class SizeRange {
public:
  /// From KEY=LOW..HIGH. Throws InputError.
  explicit SizeRange(const std::string& text);

  const std::string& key() const { return key_; }
  const std::string& unit() const { return unit_; }
  std::int64_t size() const { return high_ - low_ + 1; }
  /// As a scenario has it. Places count from 0.
  std::string value(std::int64_t place) const;
  std::optional<std::int64_t> place_of(const std::string& value) const;

private:
  std::string key_;
  std::string unit_;
  int decimals_ = 0;
  std::int64_t low_ = 0;  ///< In steps.
  std::int64_t high_ = 0;
};

/// Finds the first place of a range that suffices, by bisection. It also tries the place after that one. If anything
/// above the answer fails, more is not always better, and it tries the places below one by one.
class SizeSearch {
public:
  explicit SizeSearch(std::int64_t size) : size_(size) {}

  /// The places to try next, which may be tried at once. Empty when the search is over.
  std::vector<std::int64_t> next() const;
  void record(std::int64_t place, bool suffices) { tried_[place] = suffices; }

  /// The first that is known to suffice.
  std::optional<std::int64_t> answer() const;
  /// Whether no place above the answer has failed.
  bool more_is_better() const;
  /// Whether every place below the answer, or every place if there is none, has been tried.
  bool exhaustive() const;

private:
  /// Those not yet tried of at most `count` places, spread evenly from 0 to `last`.
  std::vector<std::int64_t> untried_among(std::int64_t count, std::int64_t last) const;

  std::int64_t size_;
  std::map<std::int64_t, bool> tried_;
};

}  // namespace iowatt::study
