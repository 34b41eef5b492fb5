#pragma once

#include <queue>

#include "placement/policy.h"

namespace iowatt {

/// A policy that gives each host a cost for the guest and takes the cheapest, the first among equals. When like guests
/// arrive together only the host that took the last one is costed again, so filling a fleet takes n log n.
class RankingPolicy : public Policy {
public:
  std::optional<Placement> place(const Guest& guest, const ClusterView& cluster) override;

protected:
  /// As for ClusterView::place_on.
  virtual double device_cost(const Volume& volume, const Device& device, Bytes taken,
                             const ClusterView& cluster) const = 0;

  /// Of `placement`, which fits. It may depend on that host and its drives only. Infinity rules it out.
  virtual double host_cost(const Guest& guest, const Placement& placement, const ClusterView& cluster) const = 0;

  /// Why it took that place, in a few words.
  virtual std::string reason_for(const Guest& /*guest*/, const Placement& /*placement*/,
                                 const ClusterView& /*cluster*/) const {
    return "";
  }

private:
  using Ranked = std::pair<double, HostId>;

  std::optional<Placement> try_host(const Guest& guest, HostId host, const ClusterView& cluster) const;
  void rank(const Guest& guest, HostId host, const ClusterView& cluster);

  std::priority_queue<Ranked, std::vector<Ranked>, std::greater<>> ranking_;
  std::optional<GuestId> last_guest_;
  std::optional<HostId> last_host_;
  std::uint64_t last_revision_ = 0;
};

}  // namespace iowatt
