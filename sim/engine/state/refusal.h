#pragma once

#include <optional>
#include <string>

namespace iowatt::engine {

/// Why a policy's action cannot be carried out, in a few words; nothing if it was carried out.
using Refusal = std::optional<std::string>;

}  // namespace iowatt::engine
