#pragma once

#include "sim/results/figures/json.h"
#include "sim/results/figures/section.h"

namespace iowatt::results {

/// A row for each RUN, and a column for each parameter and figure: io.latency_us.p99 becomes io_latency_p99_us.
void write_runs_sheet(const std::string& path, const Json& runs);

/// A row for each group and figure, with its mean, its interval and its difference from the baseline.
void write_groups_sheet(const std::string& path, const Json& groups);
/// What each column of that table means.
ResultSection groups_table_section();

}  // namespace iowatt::results
