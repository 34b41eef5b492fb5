#pragma once

#include <functional>
#include <set>
#include <vector>

#include "placement/policy.h"
#include "sim/engine/guests/final_state.h"
#include "sim/engine/guests/migrations.h"
#include "sim/engine/state/shortage.h"

namespace iowatt::engine {

/// Takes each guest from its arrival to its departure: placement, the boot of its host, its image, its I/O and its
/// work.
class GuestLifeCycle {
public:
  GuestLifeCycle(const scenario::Scenario& scenario, const scenario::Inventory& inventory, ClusterState& state,
                 EventQueue& changes, Policy& policy, HostPower& power, CpuScheduler& cpu, VolumeIo& volumes,
                 SloMonitor& slo_monitor, Migrations& migrations, Journal& journal, PlacementAccounts& accounts);

  Duration next_arrival() const;
  /// Guests that have no place are offered to the policy again when this has been called.
  void note_room_freed() { room_freed_ = true; }
  bool any_to_admit() const { return (room_freed_ && !unplaced_.empty()) || next_arrival() <= view_.now; }
  /// Offers the policy the guests that have no place, oldest first, and then those that arrive now.
  void admit();

  /// The guest loses its place through a failure, and waits for another.
  void evict(GuestId id, std::string_view reason);

  /// Tells whether a guest that has had no place since that time may get one even if no other guest leaves.
  using MayGetPlace = std::function<bool(const Guest&, Duration since)>;
  /// Whether a run with no duration has nothing left to wait for, but for the `horizon`.
  bool over(const MayGetPlace& may_get_place) const;
  /// Whether such a run waits for a guest that has no place and may get one.
  bool awaits_place(const MayGetPlace& may_get_place) const;
  /// The end of the last CPU trace so far, and with I/O switched off, of the last block trace.
  Duration horizon() const { return horizon_; }
  /// The last time that any arrival, request or departure is known to be due.
  Duration last_due() const { return last_due_; }

  std::vector<FinalState> final_states() const;

private:
  struct Life {
    FinalState final_state;
    std::uint32_t streams_left = 0;
    bool working = false;
    bool awaited = false;       ///< A run with no duration goes on for its sake.
    bool told_to_wait = false;  ///< The journal has said that it waits, since it last had a place.
    Duration unplaced_since;
    std::optional<Duration> present_since;
    EventQueue::Event launch;
    EventQueue::Event departure;
  };

  void offer_again();
  /// Lists in the view the next guest to arrive, or all that arrive now if the policy takes batches.
  std::vector<GuestId> list_arrivals();
  std::vector<GuestId> in_policy_order(const std::vector<GuestId>& batch);
  void arrive(GuestId id);
  /// Asks the policy for a place, and returns whether the guest got one.
  bool place(const Guest& guest);
  void note_no_place(const Guest& guest, const std::optional<Placement>& refused, const std::string& of_policy);
  void set_service(const Guest& guest, SloMonitor::Service service);
  /// How long the guest has been running without a break, as far as that was after the warm-up.
  Duration present_lately(const Life& life) const;
  void launch(GuestId id);
  void run(GuestId id);
  void start_io(const Guest& guest);
  void start_cpu(GuestId id);
  void stream_ended(GuestId id, bool failed);
  void review(GuestId id);
  void vacate(const Guest& guest);
  void leave(GuestId id);
  void set_awaited(Life& life, bool awaited);

  const scenario::Scenario& scenario_;
  const scenario::Inventory& inventory_;
  ClusterState& state_;
  const ClusterView& view_ = state_.view();
  EventQueue& changes_;
  Policy& policy_;
  HostPower& power_;
  CpuScheduler& cpu_;
  VolumeIo& volumes_;
  SloMonitor& slo_monitor_;
  Migrations& migrations_;
  Journal& journal_;
  PlacementAccounts& accounts_;
  std::vector<Life> lives_;
  std::set<GuestId> unplaced_;  ///< Those that a failure has stopped, and those that wait for room.
  FleetShortage shortage_;
  bool room_freed_ = false;
  std::size_t awaited_ = 0;
  Duration horizon_;
  Duration last_due_;
};

}  // namespace iowatt::engine
