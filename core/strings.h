#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace iowatt {

std::string_view trim(std::string_view text);
std::string to_lower(std::string_view text);
bool equal_ignoring_case(std::string_view a, std::string_view b);
std::vector<std::string> split(std::string_view text, char separator);
std::string join(std::span<const std::string> parts, std::string_view separator);

/// Users' text made safe for a terminal: control characters become escapes.
std::string printable(std::string_view text);

/// Users' text for a message: printable, cut to a readable length, in single quotes.
/// An object, so that argument-dependent lookup never prefers std::quoted.
inline constexpr struct {
  std::string operator()(std::string_view text) const {
    return "'" + printable(text.substr(0, 100)) + (text.size() > 100 ? "...'" : "'");
  }
} quoted;

/// Whether `name` is `pattern`, in any case, or matches it as a pattern with * and ?.
bool name_matches(const std::string& pattern, const std::string& name);

/// The candidate with the fewest edits from `name`; empty when there are none.
std::string nearest(std::string_view name, std::span<const std::string> candidates);

}  // namespace iowatt
