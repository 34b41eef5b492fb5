#pragma once

#include <optional>
#include <vector>

#include "placement/cluster.h"

namespace iowatt {

/// Something that a policy asks for.
struct Action {
  enum class Kind : std::uint8_t {
    move,        ///< Migrates the guest, its volumes or both to `placement`.
    switch_on,   ///< Boots `placement.host`, and keeps it on while it is empty.
    switch_off,  ///< Shuts it down. It must hold nothing.
  };
  Kind kind = Kind::move;
  GuestId guest = 0;
  Placement placement;

  static Action move(GuestId guest, Placement to) { return {Kind::move, guest, std::move(to)}; }
  static Action switch_on(HostId host) { return {Kind::switch_on, 0, {host, {}, {}}}; }
  static Action switch_off(HostId host) { return {Kind::switch_off, 0, {host, {}, {}}}; }
};

/// Decides where guests and their volumes go. It sees the cluster and never changes it.
class Policy {
public:
  virtual ~Policy() = default;

  /// Where `guest` should start, or nothing to reject it. A guest that a failure has stopped is offered again.
  virtual std::optional<Placement> place(const Guest& guest, const ClusterView& cluster) = 0;

  /// What to move or switch now. The engine refuses, and counts, what does not fit.
  virtual std::vector<Action> rebalance(const ClusterView& /*cluster*/) { return {}; }

  /// How many of each volume's last requests it wants kept for ClusterView::recent_requests.
  virtual std::size_t recent_requests() const { return 0; }
};

}  // namespace iowatt
