#pragma once

#include <string>
#include <vector>

#include "core/units.h"

namespace iowatt {

/// What a CPU load is counted in.
enum class CpuUnit { detect, percent, share, cores };

/// Values over time as a file has them, before they are scaled and cut to a run.
struct Samples {
  std::string file;
  std::string id;               ///< Whose they are, in a file that may hold those of many.
  std::vector<Duration> times;  ///< Rising, on the file's clock. Each value holds until the next.
  std::vector<double> values;
  Duration end;
  bool dated = false;  ///< The clock counts from 1970.
  CpuUnit unit = CpuUnit::detect;
  std::string heading;  ///< The name of the values' column, which may hold their unit.
};

}  // namespace iowatt
