#pragma once

#include <deque>
#include <map>
#include <unordered_map>
#include <vector>

#include "sim/io/network.h"

namespace iowatt::io {

/// A copy of the part of a real network that a bench uses. Its routes have the same links as the real ones, with none
/// of their traffic. Unlike other networks, it is for one thread.
class BenchNetwork final : public Network {
public:
  /// The bench's site number `i` stands for `sites[i]`. `real` may be null if there is no traffic.
  BenchNetwork(Network* real, std::vector<Site> sites) : real_(real), sites_(std::move(sites)) {}

  /// Adds two sites, for traffic of others that crosses one real link. Its connection has that Route::weight, and gets
  /// no more than `most`. Returns the sender and the receiver.
  std::pair<Site, Site> add_crossing(const LinkDirection& real, double weight, Bandwidth most) {
    const auto from = static_cast<Site>(sites_.size());
    sites_.resize(sites_.size() + 2);
    LinkDirection& elsewhere = bottlenecks_.emplace_back(LinkDirection{.bandwidth = most, .shared = false});
    routes_[{from, from + 1}] = {{copy_of(real), &elsewhere}, Route::latency_for(weight)};
    return {from, from + 1};
  }

  const Route& route(Site from, Site to) override {
    const auto [entry, is_new] = routes_.try_emplace({from, to});
    if (!is_new) return entry->second;
    entry->second = real_->route(sites_[from], sites_[to]);
    for (LinkDirection*& link : entry->second.links) link = copy_of(*link);
    return entry->second;
  }
  bool has_core() override { return true; }

private:
  LinkDirection* copy_of(const LinkDirection& real) { return &links_.try_emplace(&real, real).first->second; }

  Network* real_;
  std::vector<Site> sites_;
  std::unordered_map<const LinkDirection*, LinkDirection> links_;
  std::deque<LinkDirection> bottlenecks_;
  std::map<std::pair<Site, Site>, Route> routes_;
};

}  // namespace iowatt::io
