#pragma once

// Stands in for TBB's header of this name in the ThreadSanitizer build, and nowhere else. Debian's TBB is not
// instrumented, so the sanitizer cannot see how it orders its tasks and reports each as a race. It does see threads
// start and join.

#include <tbb/global_control.h>

#include <algorithm>
#include <cstddef>
#include <future>
#include <vector>

namespace tbb {

/// Calls `work` for each index from `first` to before `last`. Unless only one thread is allowed, neighbouring indices
/// are on different threads, so that what they share is reported however the threads are timed.
template <class Work>
void parallel_for(std::size_t first, std::size_t last, const Work& work) {
  constexpr std::size_t most_threads = 16;
  const bool is_serial = global_control::active_value(global_control::max_allowed_parallelism) == 1;
  const std::size_t threads = is_serial ? 1 : std::min(most_threads, last - first);
  std::vector<std::future<void>> shares;
  shares.reserve(threads);
  for (std::size_t thread = 0; thread < threads; ++thread) {
    shares.push_back(std::async(is_serial ? std::launch::deferred : std::launch::async, [&, thread] {
      for (std::size_t index = first + thread; index < last; index += threads) work(index);
    }));
  }
  for (std::future<void>& share : shares) share.get();
}

}  // namespace tbb
