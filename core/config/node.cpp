#include "core/node.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/files/files.h"
#include "core/strings.h"

namespace iowatt {

Node Node::scalar(std::string text, Location where) {
  return {.kind = Kind::scalar, .text = std::move(text), .where = std::move(where)};
}
Node Node::map(Location where) { return {.kind = Kind::map, .where = std::move(where)}; }
Node Node::list(Location where) { return {.kind = Kind::list, .where = std::move(where)}; }

const Node* Node::find(std::string_view name) const {
  if (!is_map()) return nullptr;
  const auto found =
      std::find_if(items.begin(), items.end(), [&](const Node& item) { return equal_ignoring_case(item.key, name); });
  return found == items.end() ? nullptr : &*found;
}

Node* Node::find(std::string_view name) { return const_cast<Node*>(static_cast<const Node*>(this)->find(name)); }

Node& Node::set(const std::string& name, Node value) {
  kind = Kind::map;
  value.key = name;
  Node* existing = find(name);
  return existing != nullptr ? *existing = std::move(value) : items.emplace_back(std::move(value));
}

Node Node::without(std::string_view name) const {
  Node copy = *this;
  std::erase_if(copy.items, [&](const Node& item) { return equal_ignoring_case(item.key, name); });
  return copy;
}

void Node::merge(const Node& overrides) {
  for (const Node& item : overrides.items) {
    Node* existing = find(item.key);
    if (existing != nullptr && existing->is_map() && item.is_map()) {
      existing->merge(item);
    } else {
      set(item.key, item);
    }
  }
}

const std::string& Node::as_text() const {
  if (!is_scalar()) {
    fail(fmt::format("{} needs a single value, not {}", key.empty() ? "this" : quoted(key),
                     is_list()  ? "a list"
                     : is_map() ? "a map"
                                : "nothing"));
  }
  return text;
}

std::string Node::as_path() const {
  return located(where, [&] { return resolve_path(as_text(), folder); });
}

void Node::fail(const std::string& cause) const { throw InputError(where, cause); }

void check_version(const Node& file, int newest) {
  const Node* given = file.find("version");
  if (given == nullptr) return;
  for (int known = 1; known <= newest; ++known) {
    if (given->as_text() == std::to_string(known)) return;
  }
  given->fail(fmt::format("version {} is not one that this iowatt reads: write 'version: {}', or upgrade iowatt",
                          quoted(given->text), newest));
}

}  // namespace iowatt
