#pragma once

#include <nlohmann/json.hpp>

#include "core/node.h"

namespace iowatt {

/// A scalar that reads as a JSON number or truth value becomes one.
inline nlohmann::ordered_json json_of(const Node& node) {
  using nlohmann::ordered_json;
  if (node.is_scalar()) {
    const ordered_json plain = ordered_json::parse(node.text.size() < 32 ? node.text : "", nullptr, false);
    return plain.is_number() || plain.is_boolean() ? plain : ordered_json(node.text);
  }
  ordered_json json = node.is_map() ? ordered_json::object() : node.is_list() ? ordered_json::array() : ordered_json();
  for (const Node& item : node.items) (node.is_map() ? json[item.key] : json.emplace_back()) = json_of(item);
  return json;
}

}  // namespace iowatt
