#include "sim/study/executors/slurm_commands.h"

#include <unistd.h>

#include <algorithm>
#include <array>

#include "core/error.h"
#include "core/strings.h"

namespace iowatt::study {

ChildProcess::Ending ask_slurm(std::vector<std::string> words) {
  std::vector<std::string> command = {"env"};
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view name = std::string_view(*entry).substr(0, std::string_view(*entry).find('='));
    if (name.starts_with("SQUEUE_") || name.starts_with("SCANCEL_") || name == "SBATCH_WAIT")
      command.push_back("--unset=" + std::string(name));
  }
  command.insert(command.end(), words.begin(), words.end());
  // On a full queue sbatch goes on trying for two minutes.
  return ChildProcess::run(std::move(command), 300_s);
}

SlurmLimits slurm_limits() {
  const ChildProcess::Ending config = ask_slurm({"scontrol", "show", "config"});
  if (config.code != 0) throw RunError("Slurm does not answer: " + std::string(trim(config.output)));
  const auto setting = [&](std::string_view key) -> std::size_t {
    const std::size_t equals = config.output.find('=', config.output.find(key));
    return equals == std::string::npos ? 1'000'000 : std::strtoul(config.output.c_str() + equals + 1, nullptr, 10);
  };
  const SlurmLimits limits{std::min(setting("MaxArraySize"), setting("max_array_tasks")), setting("MaxJobCount")};
  if (limits.array == 0) throw RunError("this cluster allows no job arrays (MaxArraySize is 0)");
  return limits;
}

std::size_t slurm_jobs_held() {
  const ChildProcess::Ending queue =
      ask_slurm({"squeue", "--noheader", "--all", "--array", "--states=all", "--format=%t"});
  return queue.code == 0 ? static_cast<std::size_t>(std::ranges::count(queue.output, '\n')) : 0;
}

bool is_final_state(const std::string& state) {
  constexpr std::array states = {"BOOT_FAIL",     "CANCELLED", "COMPLETED", "DEADLINE",     "FAILED", "NODE_FAIL",
                                 "OUT_OF_MEMORY", "PREEMPTED", "REVOKED",   "SPECIAL_EXIT", "TIMEOUT"};
  return std::ranges::count(states, state) > 0;
}

bool is_pending_for_good(const std::string& reason) {
  // Parts of the reasons in squeue's manual. A limit "PerJob" or "PerNode" is one that a single job is over.
  constexpr std::array parts = {"PartitionTimeLimit",
                                "PartitionNodeLimit",
                                "PartitionConfig",
                                "BadConstraints",
                                "InvalidAccount",
                                "InvalidQOS",
                                "NotAllowed",
                                "NeverSatisfied",
                                "NotSatisfied",
                                "PerJob",
                                "PerNode",
                                "MaxMemPerLimit",
                                "JobHoldMaxRequeue",
                                "ReservationDeleted",
                                "requeued held"};
  return std::ranges::any_of(parts, [&](const char* part) { return reason.find(part) != std::string::npos; });
}

}  // namespace iowatt::study
