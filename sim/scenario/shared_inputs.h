#pragma once

#include <memory>

#include "workloads/series/guest_table.h"
#include "workloads/series/series.h"
#include "workloads/workload.h"

namespace iowatt::scenario {

// The runs of a study, and the groups of a scenario, often name the same trace. These read it once in a process.
std::shared_ptr<const Workload> shared_workload(const Node& io);
std::shared_ptr<const series::SeriesSet> shared_cpu_series(const Node& map, double cores,
                                                           const series::GuestTable* table);
std::shared_ptr<const series::GuestTable> shared_guest_table(const Node& node);

/// Writes a whole volume once, in order, as an image is written.
const std::shared_ptr<const Workload>& filling_workload();

}  // namespace iowatt::scenario
