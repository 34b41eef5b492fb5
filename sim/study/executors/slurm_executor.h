#pragma once

#include "sim/study/executors/executor.h"

namespace iowatt::study {

struct SlurmOptions {
  std::vector<std::string> sbatch;  ///< Passed on as they are.
  std::size_t at_a_time = 0;        ///< Of each array; 0 for no limit.
  std::size_t threads = 0;          ///< 0 for the cores that Slurm gives a task.
};

/// Throws InputError unless Slurm's commands are on the PATH.
void check_slurm_is_installed();

/// Submits the tasks as job arrays and follows them to their end. Each calls `iowatt run-task` on the manifest in
/// `folder`, so the program, the inputs and the folder must have the same paths on every node. Throws Interrupted,
/// having cancelled the jobs.
RunFailures execute_on_slurm(const std::string& folder, const std::vector<Task>& tasks, const SlurmOptions& options,
                             const StudyProgress& progress);

/// Where a task leaves the cause of its failure, within the run's folder.
inline constexpr const char* task_log_file = "log.txt";

}  // namespace iowatt::study
