#pragma once

#include "sim/engine/state/cluster_state.h"
#include "sim/io/io_model.h"

namespace iowatt::engine {

/// Puts the drives and the stores' nodes into the I/O model, and switches each drive there as the state says.
class DrivePower final : public ClusterState::Observer {
public:
  DrivePower(const scenario::Scenario& scenario, const scenario::Inventory& inventory, const ClusterState& state,
             io::IoModel& io_model);

private:
  void after_drive_change(DriveIndex drive, bool has_power) override;

  io::IoModel& io_model_;
  bool with_io_;  ///< Without I/O, drives are only space, and never draw power.
};

}  // namespace iowatt::engine
