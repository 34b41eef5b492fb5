#pragma once

#include "workloads/monitor/capture.h"
#include "workloads/trace/formats.h"

namespace iowatt {

/// Gives each disk of a capture to the scan as a volume of rates.
void add_capture(const Capture& capture, TraceScan& scan);

}  // namespace iowatt
