#include "sim/engine/link_sharing.h"

#include <algorithm>
#include <cmath>

namespace iowatt {

LinkSharing::LinkSharing(const Scenario& scenario, const Inventory& inventory, const ClusterView& view,
                         Platform& platform)
    : inventory_(inventory), view_(view), platform_(platform) {
  const auto add_link = [&](Bandwidth bandwidth) { lanes_.insert(lanes_.end(), 2, {bandwidth.value}); };
  for (const Host& host : view.hosts) add_link(host.model->link);
  for (const StoreSpec& store : scenario.stores) add_link(store.link * store.nodes);
  first_rack_ = static_cast<std::uint32_t>(lanes_.size() / 2);
  for (std::uint32_t rack = 0; scenario.network.uplink && rack < inventory.racks; ++rack)
    add_link(*scenario.network.uplink);
}

std::uint32_t LinkSharing::end_of(const Device& device) const {
  return device.host ? *device.host
                     : static_cast<std::uint32_t>(view_.hosts.size() + inventory_.store_index(device.id));
}

template <class Visit>
void LinkSharing::along(std::uint32_t from, std::uint32_t to, const Visit& visit) {
  const auto lane = [&](std::size_t link, std::size_t inward) -> Lane& { return lanes_[2 * link + inward]; };
  visit(lane(from, 0));
  visit(lane(to, 1));
  if (lanes_.size() / 2 == first_rack_) return;
  const auto rack = [&](std::uint32_t end) {
    return end < view_.hosts.size() ? std::optional(view_.hosts[end].rack) : std::nullopt;
  };
  if (rack(from) == rack(to)) return;
  if (rack(from)) visit(lane(first_rack_ + *rack(from), 0));
  if (rack(to)) visit(lane(first_rack_ + *rack(to), 1));
}

void LinkSharing::count_flow(HostId from, HostId to, int change) {
  along(from, to, [&](Lane& lane) { lane.flows += change; });
}

void LinkSharing::share(std::span<Traffic* const> traffic) {
  if (std::exchange(quiet_, traffic.empty()) && traffic.empty()) return;
  for (Traffic* stream : traffic) {
    stream->allowance = std::numeric_limits<double>::infinity();
    if (stream->outward > 0)
      along(stream->from, stream->to, [&](Lane& lane) { lane.users.emplace_back(stream, stream->outward); });
    if (stream->outward < 1)
      along(stream->to, stream->from, [&](Lane& lane) { lane.users.emplace_back(stream, 1 - stream->outward); });
  }
  for (Lane& lane : lanes_) share_lane(lane);
  const auto left = [&](std::size_t index) { return Bandwidth(lanes_[index].capacity - lanes_[index].taken); };
  for (const Host& host : view_.hosts)
    platform_.set_link(host.id, left(2 * std::size_t{host.id}), left(2 * std::size_t{host.id} + 1));
}

void LinkSharing::share_lane(Lane& lane) {
  constexpr double endless = std::numeric_limits<double>::infinity();
  lane.taken = 0;
  if (lane.users.empty()) return;
  claims_.clear();
  for (const auto& [stream, part] : lane.users) claims_.push_back({stream->greedy ? endless : stream->rate * part});
  if (lane.flows > 0) claims_.push_back({endless, static_cast<double>(lane.flows)});
  const double level = share_fairly(claims_, lane.capacity);
  double spare = lane.capacity;
  for (const Claim& claim : claims_) spare -= claim.share;
  for (std::size_t i = 0; i < lane.users.size(); ++i) {
    const auto [stream, part] = lane.users[i];
    const double even = lane.capacity / static_cast<double>(lane.users.size());
    const double allowed = std::isfinite(level) ? level : std::max(even, claims_[i].share + spare);
    stream->allowance = std::min(stream->allowance, allowed / part);
    if (stream->tenant) lane.taken += std::min(claims_[i].share, stream->rate * part);
  }
  // A flow that starts within the step is one more party to the link.
  lane.taken = std::min(lane.taken, lane.capacity * (1 - 1 / static_cast<double>(lane.users.size() + 1)));
  lane.users.clear();
}

}  // namespace iowatt
