#pragma once

#include <memory>
#include <span>

#include "workloads/workload.h"

namespace iowatt::scenario {

/// A workload whose stream number N is that of the guest `ids[N]`: the volume of the trace that is named ID, or
/// ID/DEVICE. A guest that has none does no I/O. It is `trace` itself if no volume is named for a guest.
std::shared_ptr<const Workload> joined_by_id(std::shared_ptr<const Workload> trace, std::span<const std::string> ids);

}  // namespace iowatt::scenario
