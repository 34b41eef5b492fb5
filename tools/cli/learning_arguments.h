#pragma once

#include <chrono>
#include <span>
#include <string>

#include "core/text/table.h"

namespace iowatt::cli {

/// One CSV table, or any number of files and folders of fio's JSON.
struct LearningTable {
  Table table;
  bool from_fio = false;
};
LearningTable read_learning_table(std::span<const std::string> paths);

class Stopwatch {
public:
  double seconds() const { return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count(); }

private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace iowatt::cli
