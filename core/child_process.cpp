#include "core/child_process.h"

#include <fcntl.h>
#include <poll.h>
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
namespace {

using WallClock = std::chrono::steady_clock;

WallClock::time_point deadline_after(Duration patience) {
  return WallClock::now() + std::chrono::nanoseconds(patience.value);
}

bool becomes_ready(int descriptor, short event, WallClock::time_point deadline) {
  pollfd watch{descriptor, event, 0};
  for (auto now = WallClock::now(); now < deadline; now = WallClock::now()) {
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - now).count();
    if (poll(&watch, 1, static_cast<int>(std::min<long>(left, 60'000))) > 0) return true;
  }
  return false;
}

}  // namespace

struct ChildProcess::Parts {
  boost::process::pipe input;
  boost::process::pipe output;
  boost::process::child child;
  std::string unread;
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
  fcntl(parts_->input.native_sink(), F_SETFL, O_NONBLOCK);
}

ChildProcess::~ChildProcess() {
  if (parts_->code) return;
  kill(-parts_->child.id(), SIGKILL);
  waitpid(parts_->child.id(), nullptr, 0);
}

ChildProcess::Status ChildProcess::write(std::string_view text, Duration patience) {
  const auto deadline = deadline_after(patience);
  std::signal(SIGPIPE, SIG_IGN);
  while (!text.empty()) {
    if (!becomes_ready(parts_->input.native_sink(), POLLOUT, deadline)) return Status::timed_out;
    const ssize_t written = ::write(parts_->input.native_sink(), text.data(), text.size());
    if (written < 0 && errno != EAGAIN && errno != EINTR) return Status::closed;
    text.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(written, 0)));
  }
  return Status::fine;
}

ChildProcess::Status ChildProcess::read_line(std::string& line, std::size_t max_bytes, Duration patience) {
  const auto deadline = deadline_after(patience);
  std::string& unread = parts_->unread;
  std::size_t end = unread.find('\n');
  while (end == std::string::npos) {
    if (unread.size() > max_bytes) return Status::too_long;
    if (!becomes_ready(parts_->output.native_source(), POLLIN, deadline)) return Status::timed_out;
    std::array<char, 1 << 16> block;
    const ssize_t count = read(parts_->output.native_source(), block.data(), block.size());
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) {
      line = std::exchange(unread, {});
      return Status::closed;
    }
    const std::size_t searched = unread.size();
    end = unread.append(block.data(), static_cast<std::size_t>(count)).find('\n', searched);
  }
  line = unread.substr(0, end);
  unread.erase(0, end + 1);
  return Status::fine;
}

std::optional<int> ChildProcess::finish(Duration patience) {
  parts_->input.close();
  for (const auto deadline = deadline_after(patience); !parts_->code && WallClock::now() < deadline;) {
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
  Status status = Status::fine;
  while (status == Status::fine) {
    std::string line;
    status = process.read_line(line, 1 << 20, patience);
    ending.output += line + "\n";
  }
  ending.code = status == Status::closed ? process.finish(patience).value_or(-1) : -1;
  return ending;
}

std::string ChildProcess::find(const std::string& name) { return boost::process::search_path(name).string(); }

}  // namespace iowatt
