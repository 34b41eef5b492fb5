#pragma once

#include "workloads/workload.h"

namespace iowatt::generator {

/// From a map of fio's words with `vary`: a population in which each instance draws words of its own. The draws depend
/// on the instance and on `vary.seed` alone.
std::shared_ptr<const Workload> make_varied_generator(const Node& io);

}  // namespace iowatt::generator
