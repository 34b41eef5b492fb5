#pragma once

#include <csignal>

#include "core/error.h"

namespace iowatt::study {

class Interrupted : public RunError {
public:
  Interrupted() : RunError("interrupted") {}
};

/// While it lives, Ctrl-C and SIGTERM do not end the process, so that it can stop its runs first.
class InterruptionGuard {
public:
  InterruptionGuard();
  ~InterruptionGuard() { lift(); }
  InterruptionGuard(const InterruptionGuard&) = delete;
  InterruptionGuard& operator=(const InterruptionGuard&) = delete;

  /// Sleeps until the time is up or a child process ends. Throws Interrupted.
  void pause(double seconds) const;
  /// Likewise, whatever children do.
  void sleep(double seconds) const;
  /// Lets the signals through again, as a child process must.
  void lift() const;

private:
  sigset_t watched_{};
  sigset_t before_{};
};

}  // namespace iowatt::study
