#pragma once

#include <span>
#include <string_view>

#include "core/config/embedded.h"
#include "core/node.h"

namespace iowatt {

/// Resolves a reference to a piece of hardware into one map of its keys, without `base` and `version`. The reference
/// is the name of one of `presets`, the path of a YAML file, or a map; a map or a file may start from a `base:`, which
/// is a reference again. The map's `name` is that of the preset or file unless one is given. `kind` is for messages.
/// `load_file` turns a path into keys.
Node resolve_preset(const Node& reference, std::span<const EmbeddedFile> presets, std::string_view kind,
                    Node (*load_file)(const std::string&) = load_yaml);

}  // namespace iowatt
