#include "sim/io/network.h"

namespace iowatt::io {

Site StarNetwork::add_site(Bandwidth bandwidth, Duration latency) {
  links_.push_back({{.bandwidth = bandwidth}, {.bandwidth = bandwidth}, latency});
  return static_cast<Site>(links_.size() - 1);
}

const Route& StarNetwork::route(Site from, Site to) {
  const auto [entry, is_new] = routes_.try_emplace({from, to});
  if (is_new) entry->second = {{&links_[from].out, &links_[to].in}, links_[from].latency + links_[to].latency};
  return entry->second;
}

}  // namespace iowatt::io
