#include "sim/study/executors/slurm_executor.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <set>
#include <sstream>

#include "core/files/files.h"
#include "core/strings.h"
#include "sim/study/executors/interruption.h"
#include "sim/study/executors/one_run.h"
#include "sim/study/executors/slurm_commands.h"
#include "sim/study/study.h"

namespace iowatt::study {
namespace {

/// Its operands are the program, the study's folder, the threads, and the file that lists the array's runs. No user's
/// text is part of the script.
constexpr const char* task_script = R"(#!/bin/sh
fingerprint=$(sed -n "$((SLURM_ARRAY_TASK_ID + 1))p" "$4")
exec "$1" run-task "$2" "$fingerprint" --threads "$3" >"$2/runs/$fingerprint/log.txt" 2>&1
)";

/// sbatch has no room for more jobs just now.
class QueueIsFull : public RunError {
public:
  using RunError::RunError;
};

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
    // No other job has this script, so the job can be found by it.
    const auto now = std::filesystem::file_time_type::clock::now().time_since_epoch().count();
    const std::string script =
        std::filesystem::absolute(fmt::format("{}/task{:x}.sh", tasks.front().folder, static_cast<std::uint64_t>(now)))
            .string();
    write_atomically(list, fingerprints);
    write_atomically(script, task_script);
    std::vector<std::string> words = {"sbatch", "--job-name=iowatt", "--output=/dev/null"};
    if (options.threads > 0) words.push_back(fmt::format("--cpus-per-task={}", options.threads));
    words.insert(words.end(), options.sbatch.begin(), options.sbatch.end());
    const std::string throttle = options.at_a_time > 0 ? fmt::format("%{}", options.at_a_time) : "";
    words.insert(words.end(),
                 {"--parsable", fmt::format("--array=0-{}{}", tasks.size() - 1, throttle), script, program_path(),
                  std::filesystem::absolute(folder).string(), std::to_string(options.threads), list});
    submit(std::move(words), std::filesystem::path(script).filename());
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
    return static_cast<std::size_t>(std::ranges::count_if(
        states_, [](const std::string& state) { return !state.empty() && !is_final_state(state); }));
  }

  /// A controller that does not answer is asked again next time.
  void follow() {
    const ChildProcess::Ending queue = ask_slurm(
        about_job({"squeue", "--noheader", "--all", "--array", "--states=all", "--format=%K %T %r", "--jobs=" + id_}));
    if (queue.code != 0 && queue.output.find("Invalid job id") == std::string::npos)
      return warn("squeue failed: " + std::string(trim(queue.output)));
    // Slurm forgets a task some minutes after its end.
    for (std::string& state : states_) state = is_final_state(state) ? state : "";
    std::set<std::string> reasons;
    for (const std::string& line : split(queue.output, '\n')) {
      std::istringstream words(line);
      std::size_t index = 0;
      if (!(words >> index) || index >= states_.size() || !(words >> states_[index])) continue;
      if (std::string reason; states_[index] == "PENDING" && std::getline(words >> std::ws, reason))
        reasons.insert(reason);
    }
    note_reasons(reasons);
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
  /// For when sbatch does not print the id, as with --quiet.
  static std::string job_with_script(const std::string& script) {
    const ChildProcess::Ending queue =
        ask_slurm({"squeue", "--noheader", "--all", "--me", "--states=all", "--format=%F %o"});
    for (const std::string& line : split(queue.output, '\n')) {
      if (line.find(script) != std::string::npos) return line.substr(0, line.find(' '));
    }
    return "";
  }

  /// A reason may pass before the scheduler has seen the job, so it counts when it is given twice running.
  void note_reasons(const std::set<std::string>& reasons) {
    for (const std::string& reason : reasons) {
      if (!reasons_.contains(reason) || reason == "None") continue;
      if (is_pending_for_good(reason)) {
        const char* const hint = reason == "PartitionConfig" ? ", as with PartitionTimeLimit or too many CPUs" : "";
        throw RunError(
            fmt::format("Slurm will never start the job {} ({}{}), so it is cancelled: change the --sbatch "
                        "options, and add --resume",
                        id_, printable(reason), hint));
      }
      if (shown_.insert(reason).second)
        fmt::print(stderr, "Tasks of Slurm job {} are pending: {}\n", id_, printable(reason));
    }
    reasons_ = reasons;
  }

  void submit(std::vector<std::string> words, const std::string& script) {
    const ChildProcess::Ending submitted = ask_slurm(std::move(words));
    // Warnings may come before the line "ID" or "ID;CLUSTER".
    for (const std::string& line : split(submitted.output, '\n')) {
      if (line.empty() || std::isdigit(static_cast<unsigned char>(line.front())) == 0) continue;
      id_ = line.substr(0, line.find(';'));
      cluster_ = line.substr(std::min(line.size(), id_.size() + 1));
    }
    if (submitted.code == 0 && id_.empty()) id_ = job_with_script(script);
    if (submitted.code != 0 || id_.empty()) {
      const std::string message = "sbatch refused the runs: " + printable(trim(submitted.output));
      if (message.find("temporarily") != std::string::npos || message.find("Submit") != std::string::npos)
        throw QueueIsFull(message);
      throw RunError(message);
    }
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
  std::set<std::string> reasons_;  ///< For which tasks were pending when Slurm was last asked.
  std::set<std::string> shown_;
};

/// Submits arrays while the controller has room. It takes half of that at most, which leaves some for other users.
class Submissions {
public:
  Submissions(const std::string& folder, std::span<const Task> tasks, const SlurmOptions& options)
      : folder_(folder), waiting_(tasks), options_(options), may_fill_the_queue_(tasks.size() > limits_.jobs / 10) {}

  std::vector<std::unique_ptr<JobArray>> arrays;

  std::size_t waiting() const { return waiting_.size(); }

  void submit(std::size_t unfinished) {
    if (waiting_.empty()) return;
    const std::size_t held = may_fill_the_queue_ ? slurm_jobs_held() : 0;
    const std::size_t share = std::max<std::size_t>(limits_.jobs / 2, 1);
    std::size_t room = std::min(share - std::min(share, unfinished), limits_.jobs - std::min(limits_.jobs, held + 1));
    while (!waiting_.empty()) {
      const std::size_t wanted = std::min(limits_.array, waiting_.size());
      const std::size_t size = std::min(wanted, room);
      // While tasks are running, a small array is not worth its own job.
      if (size == 0 || (unfinished > 0 && size < std::min(wanted, share / 4)))
        return warn("Slurm's MaxJobCount has no room for all the runs, so the rest are submitted as jobs end");
      try {
        arrays.push_back(std::make_unique<JobArray>(folder_, waiting_.first(size), options_));
      } catch (const QueueIsFull&) {
        // A user's own limit is not in the configuration.
        if (unfinished > 0) return warn("Slurm takes no more jobs for now, so the rest are submitted as jobs end");
        if (size == 1) throw;
        limits_.array = size / 2;
        continue;
      }
      waiting_ = waiting_.subspan(size);
      room -= size;
      unfinished += size;
    }
  }

private:
  const std::string& folder_;
  std::span<const Task> waiting_;
  const SlurmOptions& options_;
  SlurmLimits limits_ = slurm_limits();
  bool may_fill_the_queue_;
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
  for (const std::string& option : options.sbatch) {
    if (option == "--wait" || option == "-W")
      throw InputError({"--sbatch"}, "iowatt waits for the jobs itself: leave out " + option);
  }
  const InterruptionGuard guard;
  Submissions submissions(folder, tasks, options);
  const auto& arrays = submissions.arrays;
  double interval = 0.5;
  for (std::size_t unfinished = 0; unfinished + submissions.waiting() > 0; interval = std::min(30.0, interval * 1.1)) {
    submissions.submit(unfinished);
    guard.sleep(interval);
    unfinished = 0;
    for (const auto& array : arrays) {
      if (array->unfinished() > 0) array->follow();
      unfinished += array->unfinished();
    }
    progress(static_cast<double>(tasks.size() - submissions.waiting() - unfinished));
  }
  for (int second = 0; second < 90 && std::ranges::any_of(arrays, &JobArray::results_lag); ++second) guard.sleep(1);
  RunFailures failures;
  for (const auto& array : arrays) array->add_failures(failures);
  return failures;
}

}  // namespace iowatt::study
