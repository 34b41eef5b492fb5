#include "sim/profiling/solo_run.h"

namespace iowatt::profiling {

SoloRun run_alone(std::shared_ptr<const DriveModel> drive, io::DriveJob job, Duration length) {
  const Pacing pacing = job.workload->facts(job.context).pacing;
  io::DriveOutcome outcome = io::run_on_drive({.drive = std::move(drive),
                                               .jobs = {job},
                                               .random = job.context.random.fork("drive"),
                                               .duration = length,
                                               .recent_requests = std::size_t{1} << 24});
  io::JobOutcome& alone = outcome.jobs.front();
  SoloRun solo{std::max(outcome.duration, 1_us), std::move(alone.recent), {}, alone.tally.mean_latency()};
  solo.rates = alone.tally.rates(solo.length);
  solo.rates.depth = pacing.depth;
  solo.rates.think = pacing.think;
  return solo;
}

}  // namespace iowatt::profiling
