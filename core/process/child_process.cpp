#include "core/process/child_process.h"

#include <sys/prctl.h>
#include <sys/wait.h>

#include <boost/process/args.hpp>
#include <boost/process/child.hpp>
#include <boost/process/exe.hpp>
#include <boost/process/extend.hpp>
#include <boost/process/io.hpp>
#include <boost/process/pipe.hpp>
#include <boost/process/search_path.hpp>
#include <boost/process/start_dir.hpp>
#include <chrono>
#include <csignal>
#include <thread>

#include "core/error.h"
#include "core/strings.h"

namespace iowatt {

struct ChildProcess::Parts {
  boost::process::pipe input;
  boost::process::pipe output;
  boost::process::child child;
  std::optional<LineChannel> lines;
  std::optional<int> code;
};

ChildProcess::ChildProcess(std::vector<std::string> words, const std::string& folder, bool merge_errors)
    : parts_(std::make_unique<Parts>()) {
  namespace bp = boost::process;
  const std::string program = words.front().find('/') == std::string::npos ? find(words.front()) : words.front();
  if (program.empty()) throw RunError("there is no program " + quoted(words.front()) + " on the PATH");
  words.erase(words.begin());
  const auto prepare = [merge_errors](auto& /*executor*/) {
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, nullptr);
    std::signal(SIGPIPE, SIG_DFL);
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (merge_errors) dup2(STDOUT_FILENO, STDERR_FILENO);
  };
  std::error_code error;
  parts_->child = bp::child(bp::exe = program, bp::args = words, bp::start_dir = folder.empty() ? "." : folder,
                            (bp::std_in < parts_->input), (bp::std_out > parts_->output),
                            bp::extend::on_exec_setup = prepare, error);
  if (error) throw RunError("cannot start " + quoted(program) + ": " + error.message());
  parts_->child.detach();
  parts_->lines.emplace(parts_->output.native_source(), parts_->input.native_sink());
}

ChildProcess::~ChildProcess() {
  if (parts_->code) return;
  kill(-parts_->child.id(), SIGKILL);
  waitpid(parts_->child.id(), nullptr, 0);
}

LineChannel& ChildProcess::lines() { return *parts_->lines; }

std::optional<int> ChildProcess::finish(Duration patience) {
  parts_->input.close();
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::nanoseconds(patience.value);
  while (!parts_->code && std::chrono::steady_clock::now() < deadline) {
    if (int status = 0; waitpid(parts_->child.id(), &status, WNOHANG) != 0) {
      parts_->code = WIFSIGNALED(status) ? -WTERMSIG(status) : WEXITSTATUS(status);
    } else {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  }
  return parts_->code;
}

ChildProcess::Ending ChildProcess::run(std::vector<std::string> words, Duration patience) {
  ChildProcess process(std::move(words), "", true);
  Ending ending;
  using Status = LineChannel::Status;
  Status status = Status::fine;
  while (status == Status::fine) {
    std::string line;
    status = process.lines().read_line(line, 1 << 20, patience);
    ending.output += line + "\n";
  }
  ending.code = status == Status::closed ? process.finish(patience).value_or(-1) : -1;
  return ending;
}

std::string ChildProcess::find(const std::string& name) { return boost::process::search_path(name).string(); }

}  // namespace iowatt
