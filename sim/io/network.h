#pragma once

#include <algorithm>
#include <deque>
#include <limits>
#include <map>
#include <string>
#include <vector>

#include "core/units.h"
#include "devices/layout/indexes.h"

namespace iowatt::io {

/// A link, or one direction of a link that carries both at its full bandwidth.
struct LinkDirection {
  std::string name;
  Bandwidth bandwidth;
  bool shared = true;  ///< False for a backbone, on which each flow may have the whole bandwidth.
  double bytes = 0;    ///< Sent so far.
};

struct Route {
  std::vector<LinkDirection*> links;
  Duration latency;

  /// What a flow gets that has the route to itself.
  double bandwidth() const {
    double least = std::numeric_limits<double>::infinity();
    for (const LinkDirection* link : links) least = std::min(least, link->bandwidth.value);
    return least;
  }
  /// As with TCP, and as in SimGrid, flows share a link in inverse proportion to their latency.
  double weight() const { return 1 / static_cast<double>(std::max<std::int64_t>(latency.value, 1)); }
  /// The latency of a route with that weight.
  static Duration latency_for(double weight) { return from_seconds(1e-9 / weight); }
};

/// The routes between sites.
class Network {
public:
  virtual ~Network() = default;

  /// Between two different sites. It stays valid. Safe on any thread.
  virtual const Route& route(Site from, Site to) = 0;
  /// Whether routes share links other than those of their ends. It is asked before other threads ask for routes.
  virtual bool has_core() = 0;
};

/// Sites that each have a link to one switch, for test benches. Unlike other networks, it is for one thread.
class StarNetwork final : public Network {
public:
  Site add_site(Bandwidth bandwidth, Duration latency);

  const Route& route(Site from, Site to) override;
  bool has_core() override { return true; }

private:
  struct Link {
    LinkDirection out;
    LinkDirection in;
    Duration latency;
  };

  std::deque<Link> links_;
  std::map<std::pair<Site, Site>, Route> routes_;
};

}  // namespace iowatt::io
