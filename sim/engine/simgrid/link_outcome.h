#pragma once

#include <string>

#include "core/units.h"

namespace iowatt::engine {

/// What a link, or one direction of it, has carried.
struct LinkOutcome {
  std::string name;
  Bandwidth bandwidth;
  double bytes = 0;
};

}  // namespace iowatt::engine
