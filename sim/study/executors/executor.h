#pragma once

#include <functional>
#include <map>

#include "sim/study/sweep.h"

namespace iowatt::study {

/// A run to perform, and the folder for its files.
struct Task {
  std::size_t run = 0;
  std::string folder;
};

/// Why runs failed, by their number.
using RunFailures = std::map<std::size_t, std::string>;

/// Told how many tasks are done, those under way counting in part.
using StudyProgress = std::function<void(double done)>;

/// Performs each task in a process of its own, `jobs` at a time, each with so many threads. Throws Interrupted.
RunFailures execute_locally(const Sweep& sweep, const std::vector<Task>& tasks, std::size_t jobs, std::size_t threads,
                            const StudyProgress& progress);

/// The cores that this process may use.
std::size_t usable_cores();

}  // namespace iowatt::study
