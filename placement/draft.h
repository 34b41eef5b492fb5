#pragma once

#include <unordered_map>

#include "placement/policy.h"

namespace iowatt {

/// Moves that a policy is considering, and the room and the demand that they leave. As in the engine, a guest frees
/// no room until its move is over.
class Draft {
public:
  explicit Draft(const ClusterView& cluster)
      : cluster_(cluster), changes_(cluster.hosts.size()), promised_(cluster.devices.size()) {}

  /// In MIPS, once the moves are over.
  double demand(HostId host) const { return cluster_.hosts[host].demand + changes_[host].demand; }
  Bytes free(const Device& device) const { return device.free() - promised_[device.id]; }
  Bytes free_memory(HostId id) const {
    const Host& host = cluster_.hosts[id];
    return host.memory_limit - std::min(host.memory_limit, host.reserved_memory + changes_[id].memory);
  }
  bool fits(const Guest& guest, HostId id) const {
    const Host& host = cluster_.hosts[id];
    return guest.host == id || (host.reserved_memory + changes_[id].memory + guest.memory <= host.memory_limit &&
                                host.reserved_cores + changes_[id].cores + guest.cores <= host.core_limit + 1e-9 &&
                                ClusterView::fits(guest, host));
  }

  /// As ClusterView::place_on.
  template <class Cost>
  std::optional<Placement> place_on(const Guest& guest, HostId host, Cost&& cost) const {
    if (!fits(guest, host)) return std::nullopt;
    return cluster_.place_on(guest, cluster_.hosts[host], [&](const Volume& volume, const Device& device, Bytes taken) {
      const bool room = taken + ClusterView::room_needed(volume, device) <= free(device);
      return room ? cost(volume, device, taken) : std::numeric_limits<double>::infinity();
    });
  }

  /// Stands in for any earlier move of the guest, until it is taken back.
  void add(const Guest& guest, Placement to, std::string reason = {});
  void take_back_last();
  std::vector<Action> moves() const;

private:
  struct Change {
    double demand = 0;
    double cores = 0;
    Bytes memory;
  };

  struct Entry {
    Action move;
    std::optional<std::size_t> replaces;
  };

  void book(const Action& move, bool take);

  const ClusterView& cluster_;
  std::vector<Change> changes_;
  std::vector<Bytes> promised_;
  std::vector<Entry> entries_;
  std::unordered_map<GuestId, std::size_t> latest_;
};

}  // namespace iowatt
