#pragma once

#include "core/node.h"

namespace iowatt {

/// The keys that `load_host` reads for `reference`, with those of its bases filled in.
Node resolve_host(const Node& reference);

}  // namespace iowatt
