#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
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
  std::optional<Bandwidth> copy_rate;  ///< Paces the copying of volumes, in place of `migration.copy_rate`.
  std::string reason;                  ///< Why, in a few words, for events.csv.

  static Action move(GuestId guest, Placement to, std::optional<Bandwidth> copy_rate = {}) {
    return {Kind::move, guest, std::move(to), copy_rate, {}};
  }
  static Action switch_on(HostId host) { return {Kind::switch_on, 0, {host, {}, {}}, {}, {}}; }
  static Action switch_off(HostId host) { return {Kind::switch_off, 0, {host, {}, {}}, {}, {}}; }

  Action because(std::string why) && {
    reason = std::move(why);
    return std::move(*this);
  }
};

/// Decides where guests and their volumes go. It sees the cluster and never changes it.
class Policy {
public:
  virtual ~Policy() = default;

  /// Where `guest` should start, or nothing to reject it. A guest that a failure has stopped is offered again.
  virtual std::optional<Placement> place(const Guest& guest, const ClusterView& cluster) = 0;

  /// For a policy that sets `takes_batches`: these guests, two or more, arrive at one instant, and the view lists them
  /// all. `place` is then called for each, in the order that this returns. An empty answer keeps the order.
  virtual std::vector<GuestId> plan_batch(std::span<const GuestId> /*batch*/, const ClusterView& /*cluster*/) {
    return {};
  }

  /// What to do once the guests of an instant have been offered, such as to boot a host for the next ones.
  virtual std::vector<Action> after_arrivals(const ClusterView& /*cluster*/) { return {}; }

  /// What to move or switch now. The engine refuses, and counts, what does not fit.
  virtual std::vector<Action> rebalance(const ClusterView& /*cluster*/) { return {}; }

  /// How many of each volume's last requests it wants kept for ClusterView::recent_requests.
  virtual std::size_t recent_requests() const { return 0; }

  /// `place` may say here, in a few words, why it answers as it does. The engine takes it for events.csv.
  std::string reason;
  /// False for one that only places guests. Nothing in its run then depends on `step`.
  bool takes_turns = true;
  /// It wants Measurement::p99, which costs 24 kB a volume.
  bool reads_percentiles = false;
  /// It wants `plan_batch` called. Otherwise it sees no guest before it is asked to place it.
  bool takes_batches = false;
};

/// Makes a policy. It takes turns only if it has a `rebalance` of its own.
template <class P, class... Arguments>
std::unique_ptr<Policy> new_policy(Arguments&&... arguments) {
  std::unique_ptr<Policy> policy = std::make_unique<P>(std::forward<Arguments>(arguments)...);
  if constexpr (requires { requires std::is_same_v<decltype(&P::rebalance), decltype(&Policy::rebalance)>; })
    policy->takes_turns = false;
  return policy;
}

}  // namespace iowatt
