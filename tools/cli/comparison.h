#pragma once

#include "sim/results/json.h"

namespace iowatt {

/// A table of a summary's groups, for the terminal.
std::string comparison_table(const Json& summary);

/// Warns of what makes a run's figures mislead: saturated drives, rejected guests, failed requests.
void warn_of_trouble(const Json& summary);

}  // namespace iowatt
