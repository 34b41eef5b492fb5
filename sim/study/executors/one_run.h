#pragma once

#include <functional>

#include "sim/study/sweep.h"

namespace iowatt::study {

/// The file whose presence in a run's folder says that the run is complete.
inline constexpr const char* result_file = "result.json";

/// Simulates a run of the sweep in this process, which can do so once, and writes its files into `folder`.
void perform_run(const Sweep& sweep, std::size_t run, const std::string& folder,
                 const std::function<void(double)>& progress);

}  // namespace iowatt::study
