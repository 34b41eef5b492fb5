#pragma once

#include "workloads/workload.h"

namespace iowatt {

class ParamTable;

/// From a map with `trace:`, with `profile:`, or of fio's words. Checks the keys and that files exist, but reads none.
std::shared_ptr<const Workload> load_workload(const Node& io);

/// The keys of `io:`: those of a trace (with `trace` itself), and those of a generator.
const ParamTable& workload_params();
const ParamTable& trace_params();
const ParamTable& generator_params();

struct Described {
  std::string name;
  std::string description;
};
std::vector<Described> list_formats();
std::vector<Described> list_profiles();

}  // namespace iowatt
