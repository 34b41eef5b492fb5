#include "sim/io/fluid/station_waits.h"

#include <algorithm>

#include "core/ratio.h"
#include "sim/io/fluid/fluid_stream.h"

namespace iowatt::io {
namespace {

void find_link_waits(const Station& station, std::span<const Claim> shares, std::vector<double>& waits_s) {
  const auto traffic = [&](std::size_t i) {
    const auto [flow, index] = station.users[i];
    return traffic_of(*flow, flow->uses[index], shares[i].share / *station.capacity);
  };
  LinkLoad link;
  for (std::size_t i = 0; i < shares.size(); ++i) link.add(traffic(i));
  for (std::size_t i = 0; i < shares.size(); ++i) {
    const auto [flow, index] = station.users[i];
    waits_s.push_back(flow->uses[index].amount / *station.capacity * (link.slowdown(traffic(i)) - 1));
  }
}

void find_core_waits(const Station& station, std::span<const Claim> shares, std::vector<double>& waits_s) {
  const double cores = *station.capacity;
  for (std::size_t i = 0; i < shares.size(); ++i) {
    const auto [flow, index] = station.users[i];
    const FluidStream& stream = *flow->stream;
    const FluidPath& path = stream.path();
    const double own = shares[i].share / cores;
    // A request of a closed loop does not wait for itself, nor does one of a lone stream that is evenly spaced.
    const double load = station.load - (stream.closed() ? own / stream.rates().depth : 0);
    const double alone = ratio(own, station.load) * flow->uses[index].amount / path.node_cpu_s;
    const double variation = std::lerp(1.0, stream.closed() ? 0.0 : path.uncached.gap_variation, alone * alone);
    // The cores that hold a stream back have its backlog to show for it.
    const double wait_s = std::isfinite(flow->uses[index].allowance)
                              ? 0
                              : CpuStation::mean_wait_s(stream.plan().layout.node_cpu_s, load, cores, variation);
    waits_s.push_back(wait_s * path.reaching() * flow->uses[index].amount / path.node_cpu_s);
  }
}

}  // namespace

LinkLoad::Traffic traffic_of(const Flow& flow, const Flow::Use& use, double load) {
  const FluidStream& stream = *flow.stream;
  return {
      .load = load,
      .message_weight = use.on_link->message_weight,
      .weight = use.on_link->weight,
      .gap_variation = stream.closed()
                           ? 0
                           : std::lerp(1.0, stream.path().uncached.gap_variation, std::min(1.0, use.on_link->messages)),
      .size_variation = stream.closed()
                            ? 0
                            : stream.path().uncached.size_variation * use.on_link->message_weight / use.on_link->weight,
      .continuous = load > 0 && (std::isfinite(use.allowance) || stream.path().drives.empty())};
}

void find_waits(const Station& station, std::span<const Claim> shares, std::vector<double>& waits_s) {
  waits_s.clear();
  station.kind == Station::Kind::link ? find_link_waits(station, shares, waits_s)
                                      : find_core_waits(station, shares, waits_s);
}

void add_up_waits(Flow& flow) {
  double longest_s = 0;
  double sum_s = 0;
  flow.node_wait_s = 0;
  for (const Flow::Use& use : std::span(flow.uses).subspan(Flow::own_limits)) {
    if (use.station->kind == Station::Kind::node_cores) flow.node_wait_s += use.latency_s;
    if (use.station->kind != Station::Kind::link) continue;
    longest_s = std::max(longest_s, use.latency_s);
    sum_s += use.latency_s;
  }
  // A message is on all the links of its route at once, which are two or more, and goes at the pace of the slowest.
  flow.link_wait_s = std::max(longest_s, sum_s / 2);
}

}  // namespace iowatt::io
