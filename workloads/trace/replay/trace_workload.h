#pragma once

#include <memory>

#include "workloads/trace/spec.h"
#include "workloads/workload.h"

namespace iowatt::trace {

/// Its instances are the selected volumes that have I/O. Instance k is volume k modulo their number.
std::shared_ptr<const Workload> make_trace_workload(TraceSpec spec);

}  // namespace iowatt::trace
