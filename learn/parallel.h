#pragma once

#include <functional>
#include <memory>

namespace iowatt {

/// Calls `work` with 0 to count - 1, on several threads. Calls may nest.
void for_each_in_parallel(std::size_t count, const std::function<void(std::size_t)>& work);

/// Keeps the process to `threads` for as long as the result lives.
[[nodiscard]] std::shared_ptr<void> limit_threads(std::size_t threads);

}  // namespace iowatt
