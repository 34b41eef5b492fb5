#include "tools/cli/progress_bar.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>

namespace iowatt::cli {

ProgressBar::~ProgressBar() {
  if (shown_) std::fputs("\r\033[K", stderr);
}

void ProgressBar::show(double done) {
  if (isatty(STDERR_FILENO) == 0) return;
  constexpr std::size_t width = 30;
  const double share = std::clamp(done / static_cast<double>(runs_), 0.0, 1.0);
  const double elapsed = std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  const long left = std::lround(elapsed * (1 - share) / std::max(share, 1e-6));
  fmt::print(stderr, "\r[{:<{}}] {:3.0f}% of {} runs{}\033[K",
             std::string(static_cast<std::size_t>(share * width), '#'), width, share * 100, runs_,
             share > 0 ? fmt::format(", {}:{:02}:{:02} left", left / 3600, left / 60 % 60, left % 60) : "");
  shown_ = true;
}

}  // namespace iowatt::cli
