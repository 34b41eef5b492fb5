#pragma once

#include <string>
#include <vector>

#include "core/process/child_process.h"

namespace iowatt::study {

/// Runs one of Slurm's commands, without the variables that would filter or change its answer, such as
/// SQUEUE_PARTITION.
ChildProcess::Ending ask_slurm(std::vector<std::string> words);

struct SlurmLimits {
  std::size_t array = 0;  ///< Tasks in an array.
  std::size_t jobs = 0;   ///< That the controller holds. Each task counts, until some minutes after its end.
};
SlurmLimits slurm_limits();

/// The jobs and tasks that the controller holds now, of all users.
std::size_t slurm_jobs_held();

/// The states that a job never leaves by itself. One that is pre-empted and requeued goes back to PENDING instead.
bool is_final_state(const std::string& state);

/// Whether a job that is pending for this reason stays so, however long one waits.
bool is_pending_for_good(const std::string& reason);

}  // namespace iowatt::study
