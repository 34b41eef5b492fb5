#pragma once

#include <string>
#include <vector>

#include "sim/scenario/inventory/inventory.h"

namespace iowatt::engine {

/// The network as SimGrid holds it. A process can have one, once.
class Platform {
public:
  /// A link, or one direction of a link that is split in two.
  struct Link {
    const void* identity;
    std::string name;
    Bandwidth bandwidth;
    bool shared;  ///< False for what SimGrid calls a fat pipe.
  };
  struct Path {
    std::vector<Link> links;
    Duration latency;
  };

  virtual ~Platform() = default;

  /// Whether the platform file has a host of the site's name.
  virtual bool has(Site site) const = 0;
  /// SimGrid ends the process if there is none.
  virtual Path route(Site from, Site to) const = 0;
};

/// From the scenario's platform file, or else from its racks. The platform lasts as long as the process: SimGrid takes
/// longer to take a large one apart than to build it.
using PlatformMaker = Platform*(const scenario::NetworkSpec& network, const scenario::Inventory& inventory);

/// Loads SimGrid at the first call, which takes some 60 ms that a run without traffic should not pay. Throws RunError.
PlatformMaker& platform_maker();

/// Fails with an InputError if the scenario's platform file is damaged, or lacks a site or a route.
void check_platform(const scenario::NetworkSpec& network, const scenario::Inventory& inventory);

}  // namespace iowatt::engine
