#include "core/process/line_channel.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <csignal>
#include <cstring>
#include <utility>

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

int connect_to(const std::string& path) {
  sockaddr_un address{.sun_family = AF_UNIX};
  if (path.size() >= sizeof address.sun_path)
    throw RunError(
        fmt::format("the path of the socket {} is over {} bytes", quoted(path), sizeof address.sun_path - 1));
  path.copy(address.sun_path, path.size());
  const int descriptor = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (descriptor >= 0 && connect(descriptor, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0)
    return descriptor;
  const std::string cause = std::strerror(errno);
  if (descriptor >= 0) close(descriptor);
  throw RunError(fmt::format("no program listens at the socket {}: {}", quoted(path), cause));
}

}  // namespace

LineChannel::LineChannel(int from, int to) : from_(from), to_(to) { fcntl(to, F_SETFL, O_NONBLOCK); }

LineChannel::Status LineChannel::write(std::string_view text, Duration patience) {
  const auto deadline = deadline_after(patience);
  std::signal(SIGPIPE, SIG_IGN);
  while (!text.empty()) {
    if (!becomes_ready(to_, POLLOUT, deadline)) return Status::timed_out;
    const ssize_t written = ::write(to_, text.data(), text.size());
    if (written < 0 && errno != EAGAIN && errno != EINTR) return Status::closed;
    text.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(written, 0)));
  }
  return Status::fine;
}

LineChannel::Status LineChannel::read_line(std::string& line, std::size_t max_bytes, Duration patience) {
  const auto deadline = deadline_after(patience);
  std::size_t end = unread_.find('\n');
  while (end == std::string::npos) {
    if (unread_.size() > max_bytes) return Status::too_long;
    if (!becomes_ready(from_, POLLIN, deadline)) return Status::timed_out;
    std::array<char, 1 << 16> block;
    const ssize_t count = read(from_, block.data(), block.size());
    if (count < 0 && (errno == EINTR || errno == EAGAIN)) continue;
    if (count <= 0) {
      line = std::exchange(unread_, {});
      return Status::closed;
    }
    const std::size_t searched = unread_.size();
    end = unread_.append(block.data(), static_cast<std::size_t>(count)).find('\n', searched);
  }
  line = unread_.substr(0, end);
  unread_.erase(0, end + 1);
  return Status::fine;
}

SocketConnection::SocketConnection(const std::string& path) : socket_(connect_to(path)), lines_(socket_, socket_) {}

SocketConnection::~SocketConnection() { close(socket_); }

}  // namespace iowatt
