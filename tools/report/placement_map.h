#pragma once

#include <string>

#include "sim/results/explain/run_records.h"

namespace iowatt::report {

/// What lay on each host, store and drive of a run, and when. It has as many hosts as fit in about `most_bytes` of
/// JSON text: first those on which objectives were missed for longest, then those that were used.
std::string placement_map(const std::string& run_folder, const results::RunRecords& records, std::size_t most_bytes);

}  // namespace iowatt::report
