#pragma once

#include <string>

#include "tools/cli/command.h"

namespace iowatt::cli {

/// Whether the `--base` of `iowatt calibrate` is a host, or is meant to be one.
bool calibrates_a_host(const Arguments& arguments);

/// `iowatt calibrate` for a host: fits its power curve, writes it to `output`, and prints the errors.
int calibrate_host(const Arguments& arguments, const std::string& output);

}  // namespace iowatt::cli
