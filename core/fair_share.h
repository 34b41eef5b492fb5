#pragma once

#include <span>

namespace iowatt {

/// One party to the sharing of a resource.
struct Claim {
  double demand = 0;  ///< May be infinite.
  double weight = 1;
  double share = 0;  ///< What it gets.
};

/// Shares `capacity` by weighted max-min fairness. Returns the level: what a claim of weight 1 gets when it asks for
/// more than it can have, infinite when every demand is met.
double share_fairly(std::span<Claim> claims, double capacity);

}  // namespace iowatt
