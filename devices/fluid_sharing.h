#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "core/request.h"

namespace iowatt {

/// The rate of a stream whose requests take `latency` seconds: Little's law for a closed loop. An open loop gets what
/// it asks for until the drive is `saturated`, and then competes with as many requests as the drive holds.
inline double rate_at_latency(const IoRates& demand, double latency, bool saturated, std::uint32_t queue_depth) {
  if (demand.depth > 0) return std::min(demand.iops, demand.depth / (latency + to_seconds(demand.think)));
  return saturated ? std::min(demand.iops, queue_depth / latency) : std::min(demand.iops, 1e12);
}

/// The least queueing delay, to 0.1%, at which `settles` holds. It must hold for every longer delay too.
template <class Settles>
double least_delay(double guess, Settles&& settles) {
  double low = 0;
  double high = guess;
  for (; !settles(high) && high < 1e12; high *= 4) low = high;
  while (high - low > 1e-3 * std::max(high, guess)) {
    const double middle = (low + high) / 2;
    (settles(middle) ? high : low) = middle;
  }
  return high;
}

/// The mean wait for a server of steady service time under Poisson arrivals, in service times (Pollaczek-Khinchine).
inline double queueing_factor(double utilization) {
  const double bounded = std::min(utilization, 0.995);
  return bounded / (2 * (1 - bounded));
}

/// The same for any arrivals and service times, each with its variance over its squared mean: Kingman's formula, with
/// the correction of Krämer and Langenbach-Belz for arrivals that are more regular than a Poisson process.
inline double queueing_factor(double utilization, double gap_variation, double service_variation) {
  const double variation = gap_variation + service_variation;
  if (utilization <= 0 || variation <= 0) return 0;
  const double regularity = std::max(0.0, 1 - gap_variation);
  return variation * queueing_factor(utilization) *
         std::exp(-2 * std::max(0.0, 1 - utilization) * regularity * regularity / (3 * utilization * variation));
}

/// IoRates::gap_variation of several streams together. The more evenly spaced streams there are, the more their sum
/// looks like a Poisson process. It is 1 beside a closed loop, whose arrivals follow from the service.
inline double joint_gap_variation(std::span<const IoRates> demands) {
  double iops = 0;
  double regularity = 0;
  for (const IoRates& demand : demands) {
    if (demand.iops <= 0) continue;
    if (demand.depth > 0 || !std::isfinite(demand.iops)) return 1;
    iops += demand.iops;
    regularity += (1 - demand.gap_variation) * demand.iops * demand.iops;
  }
  return iops > 0 ? 1 - regularity / (iops * iops) : 1;
}

/// The share of a drive's load that a request finds ahead of it: in a closed loop it never waits for itself.
inline double share_of_others(std::span<const IoRates> demands) {
  double population = 0;
  for (const IoRates& demand : demands) {
    if (demand.iops <= 0) continue;
    if (demand.depth == 0) return 1;
    population += demand.depth;
  }
  return population > 0 ? 1 - 1 / population : 0;
}

}  // namespace iowatt
