#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <tbb/global_control.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstring>
#include <filesystem>

#include "core/process/crash_context.h"
#include "sim/engine/simgrid/platform.h"
#include "sim/study/executors/executor.h"
#include "sim/study/executors/interruption.h"
#include "sim/study/executors/one_run.h"

namespace iowatt::study {
namespace {

/// A child process that performs one task. It is killed with this object, and with its parent.
class Worker {
public:
  Worker(const Sweep& sweep, const Task& task, std::size_t threads, const InterruptionGuard& guard) : task_(task) {
    void* memory = mmap(nullptr, sizeof(Board), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) throw std::bad_alloc();
    board_ = new (memory) Board();
    std::fflush(nullptr);
    const pid_t parent = getpid();
    process_ = fork();
    if (process_ < 0) throw RunError(fmt::format("cannot start a process: {}", std::strerror(errno)));
    if (process_ > 0) return;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    guard.lift();
    dup2(STDERR_FILENO, STDOUT_FILENO);  // What a plug-in prints is no result.
    if (getppid() == parent) work(sweep, threads);
    std::fflush(nullptr);
    _exit(0);
  }
  ~Worker() {
    if (process_ > 0 && kill(process_, SIGKILL) == 0) waitpid(process_, nullptr, 0);
    munmap(board_, sizeof(Board));
  }
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;

  double progress() const { return board_->progress; }

  /// Whether it has ended. If without a result, the cause is added to `failures`.
  bool collect(RunFailures& failures) {
    int status = 0;
    if (waitpid(process_, &status, WNOHANG) == 0) return false;
    process_ = 0;
    if (!std::filesystem::exists(task_.folder + "/" + result_file)) failures[task_.run] = cause(status);
    return true;
  }

private:
  struct Board {
    std::atomic<double> progress = 0;
    bool threw = false;
    std::array<char, 2000> words{};
  };

  void work(const Sweep& sweep, std::size_t threads) const {
    keep_crash_context_in(board_->words);
    try {
      const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
      perform_run(sweep, task_.run, task_.folder,
                  [this](double share) { board_->progress.store(share, std::memory_order_relaxed); });
    } catch (const std::exception& error) {
      set_crash_context(dynamic_cast<const std::bad_alloc*>(&error) != nullptr ? "out of memory" : error.what());
      board_->threw = true;
    }
  }

  std::string cause(int status) const {
    const std::string words(board_->words.data(), strnlen(board_->words.data(), board_->words.size()));
    const std::string where = words.empty() ? "" : " " + words;
    if (board_->threw) return words;
    if (!WIFSIGNALED(status)) return fmt::format("it exited with code {}{}", WEXITSTATUS(status), where);
    if (WTERMSIG(status) == SIGALRM) return "its 'timeout' ran out" + where;
    if (WTERMSIG(status) == SIGKILL) return "it was killed" + where + ", perhaps for lack of memory";
    return fmt::format("it crashed ({}){}", strsignal(WTERMSIG(status)), where);
  }

  const Task& task_;
  Board* board_ = nullptr;
  pid_t process_ = 0;
};

}  // namespace

RunFailures execute_locally(const Sweep& sweep, const std::vector<Task>& tasks, std::size_t jobs, std::size_t threads,
                            const StudyProgress& progress) {
  if (tasks.size() > 8) engine::platform_maker();  // Once, and not in each of many workers.
  const InterruptionGuard guard;
  RunFailures failures;
  std::vector<std::unique_ptr<Worker>> workers;
  for (std::size_t next = 0; next < tasks.size() || !workers.empty();) {
    while (next < tasks.size() && workers.size() < jobs)
      workers.push_back(std::make_unique<Worker>(sweep, tasks[next++], threads, guard));
    guard.pause(0.2);
    std::erase_if(workers, [&](const auto& worker) { return worker->collect(failures); });
    auto done = static_cast<double>(next - workers.size());
    for (const auto& worker : workers) done += worker->progress();
    if (progress) progress(done);
  }
  return failures;
}

std::size_t usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof(cores), &cores) == 0 ? static_cast<std::size_t>(CPU_COUNT(&cores)) : 1;
}

}  // namespace iowatt::study
