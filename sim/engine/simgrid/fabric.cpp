#include "sim/engine/simgrid/fabric.h"

#include <algorithm>

namespace iowatt::engine {

void Fabric::make_platform() {
  if (platform_ == nullptr) platform_ = platform_maker()(spec_, inventory_);
}

bool Fabric::has_core() {
  make_platform();
  return spec_.uplink || !spec_.platform.empty();
}

const io::Route& Fabric::route(Site from, Site to) {
  const std::scoped_lock lock(mutex_);
  const auto [entry, is_new] = routes_.try_emplace(std::uint64_t{from} << 32 | to);
  io::Route& route = entry->second;
  if (!is_new) return route;
  make_platform();
  Platform::Path path = platform_->route(from, to);
  route.latency = path.latency;
  for (Platform::Link& link : path.links) {
    const auto [known, added] = links_.try_emplace(link.identity);
    if (added) known->second = {std::move(link.name), link.bandwidth, link.shared};
    route.links.push_back(&known->second);
  }
  return route;
}

void Fabric::forget_traffic() {
  for (auto& [identity, link] : links_) link.bytes = 0;
}

std::vector<LinkOutcome> Fabric::traffic() const {
  std::vector<LinkOutcome> links;
  for (const auto& [identity, link] : links_) {
    if (link.bytes > 0) links.push_back({link.name, link.bandwidth, link.bytes});
  }
  std::ranges::sort(links, {}, &LinkOutcome::name);
  return links;
}

}  // namespace iowatt::engine
