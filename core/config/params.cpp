#include "core/params.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/strings.h"

namespace iowatt {
namespace {

std::string canonical_name(std::string_view name) {
  std::string canonical = to_lower(trim(name));
  std::replace(canonical.begin(), canonical.end(), '-', '_');
  return canonical;
}

/// A bound as a person would write it: 1PB/s for 1000000000MB/s. `exact` is the text of a value, which gives its unit.
std::string bound_text(double bound, const std::string& exact) {
  const auto scaled = [&](std::initializer_list<const char*> units) {
    const auto* unit = units.begin();
    for (; bound >= 1000 && unit + 1 != units.end(); ++unit) bound /= 1000;
    return fmt::format("{:g}{}", bound, *unit);
  };
  if (bound == 0) return "0";
  if (exact.ends_with("B/s")) return scaled({"B/s", "kB/s", "MB/s", "GB/s", "TB/s", "PB/s"});
  if (exact.ends_with('W')) return scaled({"W", "kW", "MW"});
  if (exact.ends_with('s') || exact.ends_with('h'))
    return bound < 864e11 ? exact : fmt::format("{:.0f} days", std::floor(bound / 864e11));
  const bool plain = exact.find_first_not_of("0123456789e+") == std::string::npos;
  return plain && bound >= 1e6 ? scaled({"", "", " million", " billion", " trillion"}) : exact;
}

std::string range_text(const Range& range, const std::function<std::string(double)>& text) {
  if (std::isinf(range.low) && std::isinf(range.high)) return "";
  const std::string low =
      fmt::format("{} {}", range.above_low ? "above" : "at least", bound_text(range.low, text(range.low)));
  // No time can be written that is as late as `never`.
  if (range.high >= static_cast<double>(never.value)) return low;
  return fmt::format("{} and at most {}", low, bound_text(range.high, text(range.high)));
}

bool parse_flag(const std::string& text) {
  const std::string word = to_lower(text);
  if (word == "true" || word == "yes" || word == "on" || word == "1") return true;
  if (word == "false" || word == "no" || word == "off" || word == "0") return false;
  throw InputError(fmt::format("{} is neither true nor false", quoted(text)));
}

template <class V>
V parse_integer(const std::string& text) {
  V exact{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), exact);
  if (error == std::errc() && end == text.data() + text.size()) return exact;
  const double number = parse_number(text);
  if (number != std::floor(number)) throw InputError(fmt::format("{} is not a whole number", quoted(text)));
  if (number < static_cast<double>(std::numeric_limits<V>::min()) ||
      number >= static_cast<double>(std::numeric_limits<V>::max())) {
    throw InputError(fmt::format("{} is {}", quoted(text), number < 0 ? "negative" : "over the limit of a count"));
  }
  return static_cast<V>(number);
}

template <class V>
V parse_value(const std::string& text) {
  if constexpr (std::is_same_v<V, std::string>) return text;
  if constexpr (std::is_same_v<V, bool>) return parse_flag(text);
  if constexpr (std::is_integral_v<V> && !std::is_same_v<V, bool>) return parse_integer<V>(text);
  if constexpr (std::is_same_v<V, double>) return parse_number(text);
  if constexpr (std::is_same_v<V, Duration>) return parse_duration(text);
  if constexpr (std::is_same_v<V, Bytes>) return parse_bytes(text);
  if constexpr (std::is_same_v<V, Bandwidth>) return parse_bandwidth(text);
  if constexpr (std::is_same_v<V, Watts>) return parse_watts(text);
  if constexpr (std::is_same_v<V, Joules>) return parse_joules(text);
  if constexpr (std::is_same_v<V, Share>) return parse_share(text);
}

}  // namespace

template <class V>
const char* Value<V>::type() {
  return std::is_same_v<V, std::string> ? "text"
         : std::is_same_v<V, bool>      ? "boolean"
         : std::is_integral_v<V>        ? "integer"
         : std::is_same_v<V, Duration>  ? "duration"
         : std::is_same_v<V, Bytes>     ? "size"
         : std::is_same_v<V, Bandwidth> ? "bandwidth"
         : std::is_same_v<V, Watts>     ? "power"
         : std::is_same_v<V, Joules>    ? "energy"
         : std::is_same_v<V, Share>     ? "share"
                                        : "number";
}

template <class V>
V Value<V>::read(const Node& node, const Range& range) {
  const std::string& written = node.as_text();
  const std::string subject = node.key.empty() ? "" : printable(node.key) + ": ";
  V value{};
  try {
    value = parse_value<V>(written);
  } catch (const InputError& error) {
    node.fail(subject + error.what());
  }
  const double number = to_number(value);
  if (number < range.low || number > range.high || (range.above_low && number == range.low)) {
    node.fail(fmt::format("{}{} is out of range: it must be {}", subject, quoted(written),
                          range_text(range, [](double bound) { return text(from_number(bound)); })));
  }
  return value;
}

template <class V>
std::string Value<V>::text(const V& value) {
  if constexpr (std::is_arithmetic_v<V> || std::is_same_v<V, std::string>) {
    return fmt::format("{}", value);
  } else {
    return to_text(value);
  }
}

template <class V>
double Value<V>::to_number([[maybe_unused]] const V& value) {
  if constexpr (std::is_same_v<V, std::string>) {
    return 0;
  } else if constexpr (std::is_arithmetic_v<V>) {
    return static_cast<double>(value);
  } else {
    return static_cast<double>(value.value);
  }
}

template <class V>
V Value<V>::from_number([[maybe_unused]] double number) {
  if constexpr (std::is_same_v<V, std::string>) {
    return {};
  } else if constexpr (std::is_arithmetic_v<V>) {
    return static_cast<V>(std::is_integral_v<V> ? std::round(number) : number);
  } else {
    using Rep = decltype(V::value);
    return V(static_cast<Rep>(std::is_integral_v<Rep> ? std::round(number) : number));
  }
}

template struct Value<bool>;
template struct Value<std::string>;
template struct Value<double>;
template struct Value<int>;
template struct Value<std::uint32_t>;
template struct Value<std::int64_t>;
template struct Value<std::uint64_t>;
template struct Value<Duration>;
template struct Value<Bytes>;
template struct Value<Bandwidth>;
template struct Value<Watts>;
template struct Value<Joules>;
template struct Value<Share>;

const Param* ParamTable::find(std::string_view name) const {
  const std::string wanted = canonical_name(name);
  const auto found = std::find_if(params_.begin(), params_.end(), [&](const Param& p) { return p.name == wanted; });
  return found == params_.end() ? nullptr : &*found;
}

void ParamTable::read_into(void* object, const Node& map) const {
  std::vector<std::string> names;
  for (const Param& param : params_) names.push_back(param.name);
  if (!map.is_map() && map.kind != Node::Kind::null) {
    map.fail(fmt::format("{} needs a map of keys{}", map.key.empty() ? "this" : quoted(map.key),
                         names.empty() ? "" : ", such as '" + names.front() + ": ...'"));
  }
  std::vector<const Node*> given(params_.size());
  for (const Node& item : map.items) {
    const Param* param = find(item.key);
    if (param == nullptr) item.fail(unknown_name("key", item.key, names));
    const Node*& slot = given[static_cast<std::size_t>(param - params_.data())];
    if (slot != nullptr) item.fail(fmt::format("the key {} appears twice", quoted(param->name)));
    slot = &item;
  }
  // In the order declared, so that a reader may rely on those before it.
  for (std::size_t i = 0; i < params_.size(); ++i) {
    if (given[i] != nullptr) {
      located(given[i]->where, [&] { params_[i].read(object, *given[i]); });
    } else if (params_[i].required) {
      map.fail(fmt::format("the key '{}' is missing ({})", params_[i].name, params_[i].help));
    }
  }
}

Node ParamTable::write_from(const void* object) const {
  Node map = Node::map();
  for (const Param& param : params_) {
    Node value = param.write ? param.write(object) : Node{};
    if (value.kind != Node::Kind::null) map.set(param.name, std::move(value));
  }
  return map;
}

std::size_t ParamTable::choose(const Node& node, const std::vector<std::string>& names) {
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (canonical_name(names[i]) == canonical_name(node.as_text())) return i;
  }
  node.fail(unknown_name(node.key.empty() ? "value" : printable(node.key), node.text, names));
}

std::string ParamTable::describe(const Range& range, const std::function<std::string(double)>& text) {
  return range.low == 0 && !range.above_low && std::isinf(range.high) ? "" : range_text(range, text);
}

std::span<const Node> ParamTable::items_of(const Node& node) {
  if (node.kind == Node::Kind::null) return {};
  return node.is_list() ? std::span<const Node>(node.items) : std::span<const Node>(&node, 1);
}

}  // namespace iowatt
