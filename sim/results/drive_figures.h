#pragma once

#include "sim/io/single_drive.h"
#include "sim/results/figures.h"

namespace iowatt {

/// The figures of a RUN. With no host, the energy is the drive's alone.
Figures figures_of(const DriveOutcome& outcome);

}  // namespace iowatt
