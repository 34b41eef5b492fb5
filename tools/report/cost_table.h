#pragma once

#include <span>
#include <string>
#include <vector>

#include "sim/results/figures/json.h"

namespace iowatt::report {

inline constexpr const char* cost_caption =
    "The figures for a year are extrapolated: they take all of it to be like the run.";

/// A header, and a row of carbon and cost for each of the groups, under its name. It has only the columns for which
/// some price or intensity was given, and is empty when there are none.
std::vector<std::vector<std::string>> cost_table(std::span<const std::pair<std::string, results::Figures>> groups);

}  // namespace iowatt::report
