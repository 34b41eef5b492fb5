#pragma once

#include <span>
#include <vector>

#include "sim/io/single_drive.h"
#include "sim/results/figures/drive_figures.h"
#include "workloads/fio/jobs.h"

namespace iowatt::calibration {

/// The run that fio would make of `jobs` on a drive: their clones, their files side by side from the start of the
/// drive, their delays and the ramp. A job after a stonewall starts when those before it have ended, which are
/// simulated to find that time unless they are time-based.
io::DriveRun plan_bench(std::shared_ptr<const DriveModel> drive, std::span<const fio::FioJob> jobs, Random random,
                        scenario::Fidelity fidelity = scenario::Fidelity::request);

/// The figures of one job: its rates and latencies, in all and for reads and writes.
results::Figures figures_of(const io::JobOutcome& job);

/// Whether a stream of such a run is the `ramp_time` of the job that follows it.
bool is_ramp(const io::DriveJob& job);
/// Takes those out of the jobs and of the totals. The run's time and the drive's energy keep them.
void leave_out_ramps(io::DriveRun& run, io::DriveOutcome& outcome);

}  // namespace iowatt::calibration
