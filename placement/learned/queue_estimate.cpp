#include "placement/learned/queue_estimate.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/random.h"

namespace iowatt::learned {
namespace {

constexpr std::size_t queue_shifts = 4;

struct QueuedStream {
  const DriveDemand* profile;
  std::array<double, 2> costs;  ///< On the controller and on the link.
  std::size_t shift = 0;
  double demand = 0;  ///< With the backlog, as a rate over one window.
};

/// The inverse of the least wait at which `resource` keeps up; infinite when it does so without a queue.
double pace_at_saturation(std::span<const QueuedStream> streams, std::size_t resource) {
  double load = 0;
  for (const QueuedStream& stream : streams) load += stream.demand * stream.costs[resource];
  if (load <= 1) return INFINITY;
  // The load is concave and piecewise linear in the pace, so Newton's method from 0 ends exactly.
  double pace = 0;
  for (std::size_t round = 0; round <= streams.size(); ++round) {
    double room = 1;
    double slope = 0;
    for (const QueuedStream& stream : streams) {
      const bool content = stream.demand <= stream.profile->depth * pace;
      room -= content ? stream.demand * stream.costs[resource] : 0;
      slope += content ? 0 : stream.profile->depth * stream.costs[resource];
    }
    if (slope == 0 || room / slope <= pace) break;
    pace = room / slope;
  }
  return pace;
}

}  // namespace

QueueEstimate estimate_queue(std::span<const DriveDemand* const> profiles, double slowdown, double merge_cost) {
  std::vector<QueuedStream> streams;
  for (const DriveDemand* p : profiles)
    streams.push_back({p, {p->command_s * (slowdown + merge_cost * p->merges), p->transfer_s}});
  const DriveDemand& own = *profiles.back();
  if (own.depth == 0) return {};
  Random random;
  double served = 0;
  double waited = 0;
  double left = 0;
  double saturated = 0;
  for (std::size_t trial = 0; trial < queue_shifts; ++trial) {
    for (QueuedStream& stream : streams) stream.shift = random.below(DriveDemand::windows), stream.demand = 0;
    for (std::size_t window = 0; window < DriveDemand::windows; ++window) {
      for (QueuedStream& stream : streams)
        stream.demand += stream.profile->rates[(window + stream.shift) % DriveDemand::windows];
      const double pace = std::min(pace_at_saturation(streams, 0), pace_at_saturation(streams, 1));
      const double own_served = std::min(streams.back().demand, own.depth * pace);
      served += own_served;
      waited += own_served * std::max(own.latency_s, 1 / pace);
      saturated += std::isfinite(pace) ? 1 : 0;
      for (QueuedStream& stream : streams) stream.demand -= std::min(stream.demand, stream.profile->depth * pace);
      if (own.open_loop) waited += streams.back().demand * own.window_s;
    }
    left += streams.back().demand;
  }
  if (served == 0) return {};
  return {waited / served, served / (served + left), saturated / (queue_shifts * DriveDemand::windows)};
}

}  // namespace iowatt::learned
