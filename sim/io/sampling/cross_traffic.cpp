#include "sim/io/sampling/cross_traffic.h"

#include <algorithm>
#include <unordered_set>

#include "sim/io/fluid/fluid_stream.h"
#include "sim/io/fluid/station_waits.h"

namespace iowatt::io {
namespace {

/// Less of a link than this is not worth a stream on the bench.
constexpr double least_load = 0.01;
/// Further connections are merged with these.
constexpr double most_connections = 8;

ContentionGroup::Member crossing_member(const ContentionGroup::Crossing& crossing, const IoRates& rates) {
  return {.plan = {.context = {.volume_size = 4_GiB, .random = Random()}}, .rates = rates, .crossing = crossing};
}

void add_others_on(ContentionGroup& group, const Station& station, const LinkDirection& link,
                   const std::unordered_set<const Flow*>& own) {
  LinkLoad::Traffic continuous;
  LinkLoad::Traffic messages;  // Its weight and its variation are sums over the load.
  double connections = 0;
  double messages_a_second = 0;
  for (const auto [flow, index] : station.users) {
    const Flow::Use& use = flow->uses[index];
    const LinkLoad::Traffic traffic = traffic_of(*flow, use, flow->stream->rate() * use.amount / link.bandwidth.value);
    if (own.contains(flow) || traffic.load <= 0) continue;
    if (traffic.continuous) {
      continuous.load += traffic.load;
      continuous.weight += traffic.weight;
      continuous.continuous |= std::isfinite(use.allowance);
      continue;
    }
    messages.load += traffic.load;
    messages.weight += traffic.load * traffic.message_weight;
    messages.gap_variation += traffic.load * traffic.gap_variation;
    messages_a_second += flow->stream->rate() * use.on_link->messages;
    connections += std::round(traffic.weight / traffic.message_weight);
  }
  if (continuous.load >= least_load) {
    // Senders that this link does not hold back take no more than they do now.
    const Bandwidth most = link.bandwidth * (continuous.continuous ? 1 : continuous.load);
    group.members.push_back(crossing_member({&link, continuous.weight, most},
                                            {.iops = HUGE_VAL, .read_size = 0x1p31, .depth = 2, .gap_variation = 0}));
  }
  if (messages.load < least_load) return;
  const double streams = std::clamp(connections, 1.0, most_connections);
  const IoRates each{
      .iops = messages_a_second / streams,
      .read_size = messages.load * link.bandwidth.value / messages_a_second,
      .gap_variation = connections > streams ? 1 : static_cast<float>(messages.gap_variation / messages.load)};
  group.members.insert(group.members.end(), static_cast<std::size_t>(streams),
                       crossing_member({&link, messages.weight / messages.load}, each));
  group.rate += messages_a_second;
}

}  // namespace

void add_cross_traffic(ContentionGroup& group, std::span<const Flow* const> flows) {
  const std::unordered_set<const Flow*> own(flows.begin(), flows.end());
  std::unordered_set<const Station*> seen;
  for (const Flow* flow : flows) {
    for (const Flow::Use& use : flow->uses) {
      if (use.on_link != nullptr && seen.insert(use.station).second)
        add_others_on(group, *use.station, *use.on_link->link, own);
    }
  }
}

}  // namespace iowatt::io
