#pragma once

#include "placement/cluster.h"

namespace iowatt::engine {

/// The one account of cores, memory and drive space, kept in the view that policies see. A migrating guest holds its
/// old place and its new one, from `reserve` to `commit` or `abort`. Only ClusterState has one.
class CapacityLedger {
public:
  explicit CapacityLedger(ClusterView& view) : view_(view), holdings_(view.hosts.size()) {}

  /// Completes `to` with the mirrors that it leaves open, and reserves it. False, with no change, if it does not fit.
  bool reserve(const Guest& guest, Placement& to);
  /// Puts the guest at the reserved place, and frees what it had before.
  void commit(Guest& guest, const Placement& to);
  void abort(const Guest& guest, const Placement& to);
  /// Frees all that a placed guest has.
  void release(Guest& guest);

  /// Whether a guest or a volume is on the host, or on its way there.
  bool in_use(HostId host) const { return holdings_[host].guests + holdings_[host].volumes > 0; }

  /// The placement's host, and those of its mirrors.
  std::vector<HostId> hosts_of(const Placement& placement) const;

private:
  struct Holding {
    std::uint32_t guests = 0;
    std::uint32_t volumes = 0;
  };

  std::optional<Placement> current(const Guest& guest) const;
  bool has_room(const Guest& guest, const Placement& to, std::size_t index, DeviceId device) const;
  bool choose_mirror(const Guest& guest, Placement& to, std::size_t index) const;
  /// Takes or frees the parts of `place` that `other` lacks.
  void book(const Guest& guest, const Placement& place, const std::optional<Placement>& other, bool take);
  void book_volume(const Volume& volume, Device& device, bool take);

  ClusterView& view_;
  std::vector<Holding> holdings_;
};

/// Whether the guest's volume number `index` has a copy on `device` in this placement.
inline bool holds(const Placement& placement, std::size_t index, DeviceId device) {
  return placement.devices[index] == device || placement.mirrors[index] == device;
}

}  // namespace iowatt::engine
