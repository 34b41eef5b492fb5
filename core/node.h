#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/error.h"

namespace iowatt {

/// A YAML value that knows where it was written.
struct Node {
  enum class Kind { null, scalar, list, map };

  Kind kind = Kind::null;
  std::string text;         ///< Of a scalar.
  std::vector<Node> items;  ///< Of a list or a map, in the order written.
  std::string key;          ///< Its name in the map that holds it.
  Location where;
  std::string folder;  ///< Where relative paths in it start; empty for the working directory.

  static Node scalar(std::string text, Location where = {});
  static Node map(Location where = {});
  static Node list(Location where = {});

  bool is_scalar() const { return kind == Kind::scalar; }
  bool is_list() const { return kind == Kind::list; }
  bool is_map() const { return kind == Kind::map; }

  /// The entry of a map, or null.
  const Node* find(std::string_view name) const;
  Node* find(std::string_view name);
  /// Adds or replaces an entry of a map.
  Node& set(const std::string& name, Node value);
  /// A copy of a map that lacks an entry.
  Node without(std::string_view name) const;
  /// Lays the entries of `overrides` over this map; maps within merge likewise.
  void merge(const Node& overrides);

  /// The text of a scalar; anything else fails.
  const std::string& as_text() const;
  /// A scalar as a path: `${VARIABLES}` filled in, and relative to `folder`.
  std::string as_path() const;

  /// Throws an InputError at this node.
  [[noreturn]] void fail(const std::string& cause) const;
};

/// Reads one YAML document, with anchors and merge keys expanded. Duplicate keys and excess size are errors.
Node parse_yaml(std::string_view text, const std::string& name, const std::string& folder = "");
Node load_yaml(const std::string& path);

/// Block style, for a file.
std::string to_yaml(const Node& node);
/// Flow style on one line; a scalar is its bare text.
std::string to_text(const Node& node);

/// Fails unless the file's `version`, when it has one, is one that this release reads.
void check_version(const Node& file, int newest);

}  // namespace iowatt
