#pragma once

#include "sim/io/single_drive.h"
#include "sim/results/figures/figures.h"

namespace iowatt::results {

/// The figures of a RUN. With no host, the energy is the drive's alone.
Figures figures_of(const io::DriveOutcome& outcome);

}  // namespace iowatt::results
