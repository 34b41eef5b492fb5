#pragma once

#include <memory>
#include <vector>

#include "workloads/trace/scan.h"
#include "workloads/trace/timeline.h"
#include "workloads/workload.h"

namespace iowatt::trace {

using SharedIntervals = std::shared_ptr<const std::vector<RateInterval>>;

/// Requests that have the rates of each interval: evenly spaced, in the exact mix, at seeded addresses.
std::unique_ptr<RequestSource> open_interval_requests(SharedIntervals rows, const Timeline& timeline,
                                                      const StreamContext& context);

std::unique_ptr<RateSource> open_interval_rates(SharedIntervals rows, const Timeline& timeline,
                                                const StreamContext& context);

}  // namespace iowatt::trace
