#pragma once

#include <string_view>

#include "placement/cluster.h"

namespace iowatt {

/// A policy that is also told how its run came out.
class RunListener {
public:
  virtual ~RunListener() = default;

  /// `figures` is the run as summary.json has it, on one line.
  virtual void run_ended(Duration end, const RunSoFar& totals, std::string_view figures) = 0;
};

}  // namespace iowatt
