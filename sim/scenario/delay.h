#pragma once

#include "core/params.h"
#include "core/random.h"

namespace iowatt::scenario {

/// A length of time that is fixed or drawn.
struct Delay {
  enum class Law { fixed, exponential, uniform, lognormal };
  Law law = Law::exponential;
  Duration mean;
  Share spread{0.5};

  static Delay fixed(Duration time) { return {Law::fixed, time}; }
  Duration draw(Random& random) const;
};

/// From a duration, or a map of `delay_params`.
Delay read_delay(const Node& node);
const Params<Delay>& delay_params();

}  // namespace iowatt::scenario
