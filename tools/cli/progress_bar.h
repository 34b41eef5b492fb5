#pragma once

#include <chrono>
#include <cstddef>

namespace iowatt::cli {

/// A line on standard error with the time left, if that is a terminal. It is wiped at the end.
class ProgressBar {
public:
  explicit ProgressBar(std::size_t runs) : runs_(runs) {}
  ~ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  void show(double done);

private:
  std::size_t runs_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  bool shown_ = false;
};

}  // namespace iowatt::cli
