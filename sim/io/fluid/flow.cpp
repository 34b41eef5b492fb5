#include "sim/io/fluid/flow.h"

#include <algorithm>
#include <cmath>

namespace iowatt::io {

void Flow::rank() {
  tightest = 0;
  second_least = HUGE_VAL;
  for (std::uint32_t i = 1; i < uses.size(); ++i) {
    second_least = std::min(second_least, std::max(uses[i].allowance, rate()));
    if (uses[i].allowance < rate()) tightest = i;
  }
}

}  // namespace iowatt::io
