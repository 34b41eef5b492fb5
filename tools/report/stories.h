#pragma once

#include "sim/results/explain/run_records.h"
#include "sim/results/figures/json.h"

namespace iowatt::report {

/// The stories of as many guests as fit in about `most_bytes` of JSON text, each with its stretches of violation. First
/// come those that the run's `detail` leads to: one for each bar of its violations over time, and its worst volumes.
std::string stories_data(const results::RunRecords& records, const results::Json& detail, std::size_t most_bytes);

}  // namespace iowatt::report
