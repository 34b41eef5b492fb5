#pragma once

#include <memory>

#include "workloads/generator/job.h"
#include "workloads/workload.h"

namespace iowatt::generator {

/// The span of generated addresses when neither the job nor the volume has a size.
inline constexpr Bytes default_footprint = 1_GiB;

std::shared_ptr<const Workload> make_generator(Job job);

}  // namespace iowatt::generator
