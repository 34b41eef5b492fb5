#pragma once

#include "sim/results/figures/json.h"

namespace iowatt::results {

/// A row for each RUN, and a column for each parameter and figure: io.latency_us.p99 becomes io_latency_p99_us.
void write_runs_sheet(const std::string& path, const Json& runs);

/// A row for each group and figure, with its mean, its interval and its difference from the baseline.
void write_groups_sheet(const std::string& path, const Json& groups);

}  // namespace iowatt::results
