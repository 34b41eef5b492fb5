#pragma once

#include <set>

#include "placement/policy.h"
#include "sim/engine/migrations.h"
#include "sim/engine/outcome.h"

namespace iowatt {

/// Takes each guest from its arrival to its departure: placement, the boot of its host, its image, its I/O and its
/// work.
class Lives {
public:
  Lives(const Scenario& scenario, const Inventory& inventory, Machinery& machinery, Migrations& migrations,
        Policy& policy);

  Duration next_arrival() const;
  /// Offers the policy the guests that have lost their place, then those that arrive now.
  void admit();
  bool any_waiting() const { return !homeless_.empty() || next_arrival() <= machinery_.schedule.now; }

  /// The guest loses its place through a failure, and waits for another.
  void evict(GuestId id);

  /// Whether a run with no duration has nothing left to wait for, but for the `horizon`.
  bool over(bool repairs_ahead) const;
  /// The end of the last CPU trace so far, and with I/O switched off, of the last block trace.
  Duration horizon() const { return horizon_; }
  /// The last time that any arrival, request or departure is known to be due.
  Duration last_due() const { return last_due_; }

  std::vector<Fate> fates() const;

private:
  struct Life {
    Fate fate;
    std::uint32_t tenure = 0;  ///< Counts its places, so that what was planned for an earlier one is dropped.
    std::uint32_t streams_left = 0;
    bool working = false;
    bool awaited = false;
    EventQueue::Event departure;
  };

  void arrive(GuestId id);
  bool place(Guest& guest);
  void launch(GuestId id);
  void run(GuestId id);
  void start_io(const Guest& guest);
  void start_cpu(GuestId id);
  void stream_ended(GuestId id);
  void review(GuestId id);
  void vacate(Guest& guest);
  void leave(GuestId id);
  void set_awaited(Life& life, bool awaited);

  const Scenario& scenario_;
  const Inventory& inventory_;
  Machinery& machinery_;
  Migrations& migrations_;
  Policy& policy_;
  std::vector<Life> lives_;
  std::set<GuestId> homeless_;
  std::size_t awaited_ = 0;
  Duration horizon_;
  Duration last_due_;
};

}  // namespace iowatt
