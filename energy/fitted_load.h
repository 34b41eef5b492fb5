#pragma once

#include "energy/io_cpu_model.h"
#include "learn/model.h"

namespace iowatt {

/// Makes a regression of `cpu_load` (cores) or `cpu_us` (microseconds a request) keep the promises of IoCpuModel.
/// `mips` is the speed of the cores that were measured. Throws an InputError when it needs what a run cannot give it.
std::shared_ptr<const IoCpuModel> fitted_load(Model model, double mips);

}  // namespace iowatt
