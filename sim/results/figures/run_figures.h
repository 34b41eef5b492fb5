#pragma once

#include "sim/engine/outcome.h"
#include "sim/results/figures/figures.h"
#include "sim/scenario/inventory/inventory.h"

namespace iowatt::results {

/// The numbers of a RUN.
Figures figures_of(const scenario::Inventory& inventory, const engine::Outcome& outcome);

/// The share of its judged time in which a volume missed an objective.
inline double violation_share(const engine::Accounts::OfVolume& volume) {
  return ratio(to_seconds(volume.violated), to_seconds(volume.judged));
}

inline double write_amplification(const DriveCounters& drive) {
  return ratio(drive.media_bytes_written, drive.host_bytes_written, 1);
}

}  // namespace iowatt::results
