#pragma once

#include "sim/engine/state/run_state.h"
#include "sim/io/io_model.h"

namespace iowatt::engine {

/// A drive has power just while it works and its host or its node is on.
class DrivePower {
public:
  /// Puts the drives on the I/O model. Stores' nodes start on, and hosts off.
  DrivePower(const RunState& run, io::IoModel& io_model);

  void set_site(Site site, bool on);
  void set_broken(DriveIndex drive, bool broken);

  bool site_on(Site site) const { return sites_[site].on; }
  bool broken(DriveIndex drive) const { return broken_[drive]; }
  bool on(DriveIndex drive) const { return !broken_[drive] && sites_[run_.inventory.drives[drive].site].on; }

private:
  struct OfSite {
    DriveIndex first = 0;
    std::uint32_t drives = 0;
    bool on = false;
  };

  void follow(DriveIndex drive);

  const RunState& run_;
  io::IoModel& io_model_;
  std::vector<OfSite> sites_;
  std::vector<bool> broken_;
};

}  // namespace iowatt::engine
