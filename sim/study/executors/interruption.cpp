#include "sim/study/executors/interruption.h"

#include "core/units.h"

namespace iowatt::study {
namespace {

void wait_for_signal(const sigset_t& signals, double seconds) {
  const std::int64_t nanoseconds = from_seconds(seconds).value;
  const timespec time{nanoseconds / 1'000'000'000, nanoseconds % 1'000'000'000};
  const int signal = sigtimedwait(&signals, nullptr, &time);
  if (signal == SIGINT || signal == SIGTERM) throw Interrupted();
}

}  // namespace

InterruptionGuard::InterruptionGuard() {
  std::signal(SIGCHLD, SIG_DFL);
  sigemptyset(&watched_);
  for (const int signal : {SIGINT, SIGTERM, SIGCHLD}) sigaddset(&watched_, signal);
  pthread_sigmask(SIG_BLOCK, &watched_, &before_);
}

void InterruptionGuard::lift() const { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

void InterruptionGuard::pause(double seconds) const { wait_for_signal(watched_, seconds); }

void InterruptionGuard::sleep(double seconds) const {
  sigset_t signals = watched_;
  sigdelset(&signals, SIGCHLD);
  wait_for_signal(signals, seconds);
}

}  // namespace iowatt::study
