#include "learn/parallel.h"

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>

namespace iowatt {

void for_each_in_parallel(std::size_t count, const std::function<void(std::size_t)>& work) {
  tbb::parallel_for(std::size_t{0}, count, work);
}

std::shared_ptr<void> limit_threads(std::size_t threads) {
  return std::make_shared<tbb::global_control>(tbb::global_control::max_allowed_parallelism, threads);
}

}  // namespace iowatt
