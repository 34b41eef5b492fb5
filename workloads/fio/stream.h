#pragma once

#include <memory>

#include "workloads/generator/job.h"
#include "workloads/workload.h"

namespace iowatt::fio {

/// What fio does to a stream of requests that the generator does not.
struct FioHabits {
  std::uint64_t skip = 0;         ///< Bytes that are left out after each sequential request.
  std::uint32_t flush_every = 0;  ///< Writes.
  bool flush_at_end = false;
  /// Each cycle but the first starts with a pause. What falls due in it is issued at its end.
  Duration cycle;
  Duration pause;

  bool operator==(const FioHabits&) const = default;
};

std::shared_ptr<const Workload> make_fio_workload(const generator::Job& job, const FioHabits& habits);

}  // namespace iowatt::fio
