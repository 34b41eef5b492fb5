#pragma once

#include <set>
#include <vector>

#include "sim/scenario/inventory/inventory.h"

namespace iowatt::engine {

/// Which hosts, nodes and drives are out of order, and which of them will be repaired. Several entries of `failures`
/// may hold one part down at once.
class Faults {
public:
  /// The faults that one part has now.
  struct Count {
    int all = 0;
    int for_good = 0;  ///< Those among them that no repair will end.
  };

  Faults(const scenario::Inventory& inventory, const ClusterView& view)
      : inventory_(inventory), view_(view), sites_(inventory.sites.size()), drives_(inventory.drives.size()) {}

  Count& of_site(Site site) { return sites_[site]; }
  Count& of_drive(DriveIndex drive) { return drives_[drive]; }
  /// A repair is due for what failed at `failed_at`, or has been made.
  void expect_repair(Duration failed_at) { awaiting_repair_.insert(failed_at); }
  void note_repair(Duration failed_at) { awaiting_repair_.erase(awaiting_repair_.find(failed_at)); }

  /// Whether something that failed at `time` or before has yet to be repaired.
  bool repair_due_since(Duration time) const { return !awaiting_repair_.empty() && *awaiting_repair_.begin() <= time; }
  /// Whether a repair that is due could give a place to a guest that has waited for one since `since`. Where failures
  /// recur, some repair is nearly always due, so this must not hold for ever of a guest that none can help.
  bool repair_may_place(const Guest& guest, Duration since) const;

private:
  /// Whether the guest would find room: with the hardware that works now, or `after_repairs`.
  bool has_room(const Guest& guest, bool after_repairs) const;
  bool has_room(const Volume& volume, const Device& device, bool after_repairs) const;
  bool will_return(const Device& device) const;

  const scenario::Inventory& inventory_;
  const ClusterView& view_;
  std::vector<Count> sites_;
  std::vector<Count> drives_;
  std::multiset<Duration> awaiting_repair_;  ///< When each failure happened whose repair is due.
};

}  // namespace iowatt::engine
