#include "sim/study/slurm_executor.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "core/child_process.h"
#include "core/files.h"
#include "core/strings.h"
#include "sim/study/interruption.h"
#include "sim/study/one_run.h"
#include "sim/study/study.h"

namespace iowatt {
namespace {

/// Its operands are the program, the study's folder, the threads, and the file that lists the array's runs. No user's
/// text is part of the script.
constexpr const char* task_script = R"(#!/bin/sh
fingerprint=$(sed -n "$((SLURM_ARRAY_TASK_ID + 1))p" "$4")
exec "$1" run-task "$2" "$fingerprint" --threads "$3" >"$2/runs/$fingerprint/log.txt" 2>&1
)";

ChildProcess::Ending ask_slurm(std::vector<std::string> words) { return ChildProcess::run(std::move(words), 120_s); }

std::size_t largest_array() {
  const ChildProcess::Ending config = ask_slurm({"scontrol", "show", "config"});
  if (config.code != 0) throw RunError("Slurm does not answer: " + std::string(trim(config.output)));
  std::size_t largest = 1'000'000;
  for (const std::string_view key : {"MaxArraySize", "max_array_tasks"}) {
    const std::size_t at = config.output.find(key);
    if (at != std::string::npos)
      largest = std::min<std::size_t>(
          largest, std::strtoul(config.output.c_str() + config.output.find('=', at) + 1, nullptr, 10));
  }
  if (largest == 0) throw RunError("this cluster allows no job arrays (MaxArraySize is 0)");
  return largest;
}

/// The states that a job never leaves by itself. One that is pre-empted and requeued goes back to PENDING instead.
bool is_final(const std::string& state) {
  constexpr std::array states = {"BOOT_FAIL",     "CANCELLED", "COMPLETED", "DEADLINE",     "FAILED", "NODE_FAIL",
                                 "OUT_OF_MEMORY", "PREEMPTED", "REVOKED",   "SPECIAL_EXIT", "TIMEOUT"};
  return std::ranges::count(states, state) > 0;
}

/// A submitted array. It is cancelled if it is destroyed before its end.
class JobArray {
public:
  JobArray(const std::string& folder, std::span<const Task> tasks, const SlurmOptions& options)
      : tasks_(tasks), states_(tasks.size(), "PENDING") {
    std::string fingerprints;
    for (const Task& task : tasks) {
      std::filesystem::create_directories(task.folder);
      fingerprints += std::filesystem::path(task.folder).filename().string() + "\n";
    }
    const std::string list = std::filesystem::absolute(tasks.front().folder + "/array.txt").string();
    const std::string script = std::filesystem::absolute(tasks.front().folder + "/task.sh").string();
    write_atomically(list, fingerprints);
    write_atomically(script, task_script);
    std::vector<std::string> words = {"sbatch", "--job-name=iowatt", "--output=/dev/null"};
    if (options.threads > 0) words.push_back(fmt::format("--cpus-per-task={}", options.threads));
    words.insert(words.end(), options.sbatch.begin(), options.sbatch.end());
    const std::string throttle = options.at_a_time > 0 ? fmt::format("%{}", options.at_a_time) : "";
    words.insert(words.end(),
                 {"--parsable", fmt::format("--array=0-{}{}", tasks.size() - 1, throttle), script, program_path(),
                  std::filesystem::absolute(folder).string(), std::to_string(options.threads), list});
    submit(std::move(words));
  }
  ~JobArray() {
    try {
      if (unfinished() > 0) ask_slurm(about_job({"scancel", id_}));
    } catch (const std::exception& error) {
      warn(fmt::format("cannot cancel the Slurm job {}: {}", id_, error.what()));
    }
  }
  JobArray(const JobArray&) = delete;
  JobArray& operator=(const JobArray&) = delete;

  std::size_t unfinished() const {
    return static_cast<std::size_t>(
        std::ranges::count_if(states_, [](const std::string& state) { return !state.empty() && !is_final(state); }));
  }

  /// A controller that does not answer is asked again next time.
  void follow() {
    const ChildProcess::Ending queue =
        ask_slurm(about_job({"squeue", "--noheader", "--array", "--states=all", "--format=%K %T", "--jobs=" + id_}));
    if (queue.code != 0 && queue.output.find("Invalid job id") == std::string::npos)
      return warn("squeue failed: " + std::string(trim(queue.output)));
    // Slurm forgets a task some minutes after its end.
    for (std::string& state : states_) state = is_final(state) ? state : "";
    for (const std::string& line : split(queue.output, '\n')) {
      std::size_t index = 0;
      if (std::string state; std::istringstream(line) >> index >> state && index < states_.size())
        states_[index] = state;
    }
  }

  /// Tasks that Slurm calls complete and whose result this machine does not see, as a network file system may lag.
  bool results_lag() const {
    for (std::size_t i = 0; i < tasks_.size(); ++i) {
      if (states_[i] == "COMPLETED" && !has_result(i)) return true;
    }
    return false;
  }

  void add_failures(RunFailures& failures) const {
    for (std::size_t i = 0; i < tasks_.size(); ++i) {
      if (has_result(i)) continue;
      std::string last_line;
      std::ifstream log(tasks_[i].folder + "/" + task_log_file);
      for (std::string line; std::getline(log, line);)
        last_line = line.empty() ? last_line : ": " + line.substr(0, 2000);
      failures[tasks_[i].run] = fmt::format("Slurm's task {}_{} ended as {}{}", id_, i,
                                            states_[i].empty() ? "unknown" : states_[i], last_line);
    }
  }

private:
  void submit(std::vector<std::string> words) {
    const ChildProcess::Ending submitted = ask_slurm(std::move(words));
    // Warnings may come before the line "ID" or "ID;CLUSTER".
    for (const std::string& line : split(submitted.output, '\n')) {
      if (line.empty() || std::isdigit(static_cast<unsigned char>(line.front())) == 0) continue;
      id_ = line.substr(0, line.find(';'));
      cluster_ = line.substr(std::min(line.size(), id_.size() + 1));
    }
    if (submitted.code != 0 || id_.empty())
      throw RunError("sbatch refused the runs: " + printable(trim(submitted.output)));
    fmt::print(stderr, "Submitted {} runs as Slurm job {}\n", tasks_.size(), id_);
  }
  std::vector<std::string> about_job(std::vector<std::string> words) const {
    if (!cluster_.empty()) words.push_back("--clusters=" + cluster_);
    return words;
  }
  bool has_result(std::size_t i) const { return std::filesystem::exists(tasks_[i].folder + "/" + result_file); }

  std::span<const Task> tasks_;
  std::vector<std::string> states_;  ///< Empty for a task that Slurm no longer knows.
  std::string id_;
  std::string cluster_;
};

}  // namespace

void check_slurm_is_installed() {
  for (const char* command : {"sbatch", "squeue", "scontrol", "scancel"}) {
    if (ChildProcess::find(command).empty())
      throw InputError({"--executor"}, fmt::format("Slurm's {} is not on the PATH", command));
  }
}

RunFailures execute_on_slurm(const std::string& folder, const std::vector<Task>& tasks, const SlurmOptions& options,
                             const StudyProgress& progress) {
  const std::size_t largest = largest_array();
  const InterruptionGuard guard;
  std::vector<std::unique_ptr<JobArray>> arrays;
  for (std::size_t first = 0; first < tasks.size(); first += largest) {
    arrays.push_back(std::make_unique<JobArray>(
        folder, std::span(tasks).subspan(first, std::min(largest, tasks.size() - first)), options));
  }
  double interval = 0.5;
  for (std::size_t left = tasks.size(); left > 0; interval = std::min(30.0, interval * 1.1)) {
    guard.sleep(interval);
    left = 0;
    for (const auto& array : arrays) {
      if (array->unfinished() > 0) array->follow();
      left += array->unfinished();
    }
    progress(static_cast<double>(tasks.size() - left));
  }
  for (int second = 0; second < 90 && std::ranges::any_of(arrays, &JobArray::results_lag); ++second) guard.sleep(1);
  RunFailures failures;
  for (const auto& array : arrays) array->add_failures(failures);
  return failures;
}

}  // namespace iowatt
