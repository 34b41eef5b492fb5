#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "core/units.h"

namespace iowatt {

/// Lines to and from another program, over two pipes or a socket. No call waits longer than its patience.
class LineChannel {
public:
  /// The descriptors stay the caller's.
  LineChannel(int from, int to);

  enum class Status : std::uint8_t { fine, closed, timed_out, too_long };
  Status write(std::string_view text, Duration patience);
  /// Without its newline. At `closed`, `line` holds what came after the last one.
  Status read_line(std::string& line, std::size_t max_bytes, Duration patience);

private:
  int from_;
  int to_;
  std::string unread_;
};

/// A connection to a program that listens at a Unix socket.
class SocketConnection {
public:
  /// Throws RunError if none does.
  explicit SocketConnection(const std::string& path);
  ~SocketConnection();
  SocketConnection(const SocketConnection&) = delete;
  SocketConnection& operator=(const SocketConnection&) = delete;

  LineChannel& lines() { return lines_; }

private:
  int socket_;
  LineChannel lines_;
};

}  // namespace iowatt
