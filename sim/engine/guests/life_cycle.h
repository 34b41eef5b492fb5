#pragma once

#include <set>

#include "sim/engine/guests/migrations.h"
#include "sim/engine/state/shortage.h"

namespace iowatt::engine {

/// Takes each guest from its arrival to its departure: placement, the boot of its host, its image, its I/O and its
/// work.
class GuestLifeCycle {
public:
  GuestLifeCycle(RunState& run, Policy& policy, CapacityLedger& ledger, HostPower& power, Compute& compute,
                 VolumeIo& volumes, SloMonitor& slo_monitor, Migrations& migrations);

  Duration next_arrival() const;
  /// Guests that have no place are offered to the policy again when this has been called.
  void note_room_freed() { room_freed_ = true; }
  bool any_to_admit() const { return (room_freed_ && !unplaced_.empty()) || next_arrival() <= run_.now(); }
  /// Offers the policy the guests that have no place, oldest first, and then those that arrive now.
  void admit();

  /// The guest loses its place through a failure, and waits for another.
  void evict(GuestId id, std::string_view reason);

  /// Whether a run with no duration has nothing left to wait for, but for the `horizon`.
  bool over(bool repairs_ahead) const;
  /// The end of the last CPU trace so far, and with I/O switched off, of the last block trace.
  Duration horizon() const { return horizon_; }
  /// The last time that any arrival, request or departure is known to be due.
  Duration last_due() const { return last_due_; }

  /// Enters in the accounts how long each guest has been present.
  void settle();
  std::vector<FinalState> final_states() const;

private:
  struct Life {
    FinalState final_state;
    std::uint32_t streams_left = 0;
    bool working = false;
    bool awaited = false;
    bool told_to_wait = false;  ///< The journal says so, for the first time since it had a place.
    std::optional<Duration> present_since;
    EventQueue::Event launch;
    EventQueue::Event departure;
  };

  void offer_again();
  /// Shows the policy the next guest to arrive.
  GuestId list_next_guest();
  std::vector<GuestId> in_policy_order(const std::vector<GuestId>& batch);
  void arrive(GuestId id);
  bool place(Guest& guest);
  void note_no_place(const Guest& guest, const std::optional<Placement>& refused, const std::string& of_policy);
  void set_service(const Guest& guest, SloMonitor::Service service);
  void launch(GuestId id);
  void run(GuestId id);
  void start_io(const Guest& guest);
  void start_cpu(GuestId id);
  void stream_ended(GuestId id, bool failed);
  void review(GuestId id);
  void vacate(Guest& guest);
  void leave(GuestId id);
  void set_awaited(Life& life, bool awaited);

  RunState& run_;
  Policy& policy_;
  CapacityLedger& ledger_;
  HostPower& power_;
  Compute& compute_;
  VolumeIo& volumes_;
  SloMonitor& slo_monitor_;
  Migrations& migrations_;
  std::vector<Life> lives_;
  std::set<GuestId> unplaced_;  ///< Those that a failure has stopped, and those that wait for room.
  FleetShortage shortage_;
  bool room_freed_ = false;
  std::size_t awaited_ = 0;
  Duration horizon_;
  Duration last_due_;
};

}  // namespace iowatt::engine
