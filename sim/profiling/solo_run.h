#pragma once

#include "placement/training.h"
#include "sim/io/single_drive.h"

namespace iowatt::profiling {

/// Runs `job` alone on `drive` for `length`, request by request, and records what it issues.
SoloRun run_alone(std::shared_ptr<const DriveModel> drive, io::DriveJob job, Duration length);

}  // namespace iowatt::profiling
