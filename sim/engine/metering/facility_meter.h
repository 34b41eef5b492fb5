#pragma once

#include "sim/engine/state/run_state.h"

namespace iowatt::engine {

/// Bills the network and the building, and turns energy into carbon and cost.
class FacilityMeter {
public:
  explicit FacilityMeter(RunState& run) : run_(run) {}

  /// When a tariff changes next. The meters must be read then.
  Duration next_change() const;
  /// After all other meters.
  void settle();
  /// The accounts have been emptied.
  void restart() {
    billed_bytes_ = 0;
    billed_energy_ = {};
  }

private:
  RunState& run_;
  Duration since_;
  double billed_bytes_ = 0;
  Joules billed_energy_;
};

}  // namespace iowatt::engine
