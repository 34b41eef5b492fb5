#pragma once

#include "tools/cli/command.h"

namespace iowatt::cli {

/// `options`, and --state and --set, which change the drive that a command is given.
std::vector<Option> with_drive_overrides(std::vector<Option> options);

/// The drive or host that the option `name` gives, as a preset, a file or a map, with the changes of --set.
Node hardware_reference(const Arguments& arguments, std::string_view name);

/// The drive that the option `name` gives, as a preset, a file or a map, with those changes: for `load_drive`.
Node drive_reference(const Arguments& arguments, std::string_view name);

}  // namespace iowatt::cli
