#include "core/fair_share.h"

#include <algorithm>
#include <limits>

namespace iowatt {

double share_fairly(std::span<Claim> claims, double capacity) {
  // The level only rises, and each pass meets at least one more demand or is the last.
  double level = 0;
  for (bool rising = true; rising;) {
    double left = capacity;
    double weight = 0;
    for (const Claim& claim : claims) {
      if (claim.demand <= level * claim.weight) {
        left -= claim.demand;
      } else {
        weight += claim.weight;
      }
    }
    const double next = weight > 0 ? left / weight : std::numeric_limits<double>::infinity();
    rising = weight > 0 && next > level;
    level = std::max(level, next);
  }
  for (Claim& claim : claims) claim.share = std::min(claim.demand, level * claim.weight);
  return level;
}

}  // namespace iowatt
