#pragma once

#include "sim/engine/outcome.h"
#include "sim/results/figures/figures.h"
#include "sim/results/figures/section.h"
#include "sim/scenario/inventory/inventory.h"

namespace iowatt::results {

/// The numbers of a RUN.
Figures figures_of(const scenario::Scenario& scenario, const scenario::Inventory& inventory,
                   const engine::Outcome& outcome);
/// What each of them means.
ResultSection run_section();

/// The share of its judged time in which a volume missed an SLO.
inline double violation_share(const engine::SloAccounts::OfVolume& volume) {
  return ratio(to_seconds(volume.violated), to_seconds(volume.judged));
}

/// Whether that share is more than its `tolerance`.
inline bool is_violating(const Volume& volume, const engine::Outcome& outcome) {
  return violation_share(outcome.accounts.slo.volumes[volume.id]) > volume.slo->tolerance.value;
}

inline double write_amplification(const DriveCounters& drive) {
  return ratio(drive.media_bytes_written, drive.host_bytes_written, 1);
}

}  // namespace iowatt::results
