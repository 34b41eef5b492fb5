#pragma once

#include "workloads/monitor/capture.h"
#include "workloads/trace/formats.h"

namespace iowatt::trace {

/// Gives each disk of a capture to the scan as a volume of rates.
void add_capture(const monitor::Capture& capture, TraceScan& scan);

}  // namespace iowatt::trace
