#include "core/config/presets.h"

#include <fmt/core.h>
#include <unistd.h>

#include "core/strings.h"

namespace iowatt {
namespace {

Node load_named(const Node& reference, std::span<const EmbeddedFile> presets, std::string_view kind,
                Node (*load_file)(const std::string&)) {
  std::vector<std::string> names;
  for (const EmbeddedFile& preset : presets) {
    if (!preset.name.ends_with(".yaml")) continue;
    if (equal_ignoring_case(preset.stem(), reference.as_text())) {
      return parse_yaml(preset.text, fmt::format("preset {}", preset.stem()));
    }
    names.emplace_back(preset.stem());
  }
  const std::string path = reference.as_path();
  if (reference.text.find_first_of("/.") == std::string::npos && access(path.c_str(), F_OK) != 0) {
    reference.fail(unknown_name(fmt::format("{} preset", kind), reference.text, names));
  }
  return located(reference.where, [&] { return load_file(path); });
}

Node resolve_at_depth(const Node& reference, std::span<const EmbeddedFile> presets, std::string_view kind,
                      Node (*load_file)(const std::string&), int depth) {
  if (depth > 16) reference.fail("the chain of 'base' keys loops, or is over the limit of 16");
  Node own = reference.is_map() ? reference : load_named(reference, presets, kind, load_file);
  if (!own.is_map()) own.fail(fmt::format("a {} file holds a map of keys", kind));
  check_version(own, 1);
  if (!reference.is_map() && own.find("name") == nullptr) {
    const std::string file = reference.text.substr(reference.text.rfind('/') + 1);
    own.set("name", Node::scalar(file.substr(0, file.rfind('.')), reference.where));
  }
  const Node* base = own.find("base");
  Node resolved = base != nullptr ? resolve_at_depth(*base, presets, kind, load_file, depth + 1) : Node::map();
  resolved.where = own.where;
  resolved.merge(own.without("base").without("version"));
  return resolved;
}

}  // namespace

Node resolve_preset(const Node& reference, std::span<const EmbeddedFile> presets, std::string_view kind,
                    Node (*load_file)(const std::string&)) {
  return resolve_at_depth(reference, presets, kind, load_file, 0);
}

}  // namespace iowatt
