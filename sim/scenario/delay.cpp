#include "sim/scenario/delay.h"

#include <cmath>
#include <numbers>

namespace iowatt::scenario {

Duration Delay::draw(Random& random) const {
  if (law == Law::fixed) return mean;
  if (law == Law::exponential) return from_seconds(random.exponential(to_seconds(mean)));
  if (law == Law::uniform) return from_seconds(to_seconds(mean) * (1 + spread.value * (2 * random.uniform() - 1)));
  const double sigma = std::sqrt(std::log1p(spread.value * spread.value));
  const double radius = std::sqrt(random.exponential(2));
  const double normal = radius * std::cos(2 * std::numbers::pi * random.uniform());
  return from_seconds(to_seconds(mean) * std::exp(sigma * normal - sigma * sigma / 2));
}

const Params<Delay>& delay_params() {
  static const auto params =
      Params<Delay>()
          .choice("distribution", &Delay::law, "How it varies", {"fixed", "exponential", "uniform", "lognormal"})
          .add("mean", &Delay::mean, "Its mean", positive)
          .required()
          .add("spread", &Delay::spread, "Over the mean: half the width of a uniform, the deviation of a lognormal",
               between(0, 100));
  return params;
}

Delay read_delay(const Node& node) {
  if (!node.is_map()) return Delay::fixed(Value<Duration>::read(node));
  const Delay delay = delay_params().read(node);
  if (delay.law == Delay::Law::uniform && delay.spread > Share(1)) node.fail("a uniform spread is 100% at most");
  return delay;
}

}  // namespace iowatt::scenario
