#pragma once

#include "sim/io/stream.h"
#include "sim/scenario/fidelity.h"

namespace iowatt::engine {

/// How many requests an open loop has asked for before `time`, issued or not. A stream's tally leaves out a backlog
/// until the stream stops, so this reads the workload again from its start, in the form that the fidelity uses.
double requests_due(const io::StreamPlan& plan, Duration time, scenario::Fidelity fidelity);

}  // namespace iowatt::engine
