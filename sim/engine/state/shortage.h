#pragma once

#include <string>

#include "placement/cluster.h"

namespace iowatt::engine {

/// Why the guest does not fit that place, in a few words. The place may name things that do not exist.
std::string shortage_at(const Guest& guest, const Placement& place, const ClusterView& view);

/// Why a guest was given no place: what every host is short of, or else that the policy declined. It takes a pass over
/// the fleet, unless a like guest was the last to be asked about and nothing has changed since.
class FleetShortage {
public:
  const std::string& of(const Guest& guest, const ClusterView& view);

private:
  std::optional<GuestId> last_guest_;
  std::uint64_t last_revision_ = 0;
  std::string last_reason_;
};

}  // namespace iowatt::engine
