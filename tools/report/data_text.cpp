#include "tools/report/data_text.h"

#include <algorithm>

namespace iowatt::report {
namespace {

/// Takes off the closing bracket, and puts a comma if one is needed.
std::string& reopened(std::string& text) {
  text.pop_back();
  if (text.size() > 1) text += ',';
  return text;
}

}  // namespace

std::string data_text(const results::Json& json) {
  std::string text = results::json_text(json, -1);
  text.pop_back();
  if (text.find('<') == std::string::npos) return text;
  std::string safe;
  for (const char c : text) c == '<' ? safe.append("\\u003c") : safe.append(1, c);
  return safe;
}

std::string string_text(std::string_view text) {
  const auto is_plain = [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\' && c != '<'; };
  return std::ranges::all_of(text, is_plain) ? std::string("\"").append(text).append("\"") : data_text(text);
}

void add_item(std::string& array, std::string_view item) { reopened(array).append(item) += ']'; }

void add_member(std::string& object, std::string_view key, std::string_view value) {
  reopened(object).append("\"").append(key).append("\":").append(value) += '}';
}

}  // namespace iowatt::report
