#pragma once

#include "sim/results/figures/json.h"

namespace iowatt::cli {

/// A table of a summary's groups, for the terminal.
std::string comparison_table(const results::Json& summary);

/// Warns of what makes a run's figures mislead: saturated drives, rejected guests, failed requests.
void warn_of_trouble(const results::Json& summary);

}  // namespace iowatt::cli
