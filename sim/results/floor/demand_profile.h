#pragma once

#include "sim/engine/outcome.h"
#include "sim/results/floor/least_power.h"

namespace iowatt::results {

/// What the guests of a run asked for, slice by slice of its measured time.
struct DemandProfile {
  struct Slice {
    Duration from;
    Duration to;
    Room room{};            ///< Of the guests that run throughout it.
    double least_load = 0;  ///< At no moment of it is the load below this.
    double mean_load = 0;
  };

  /// Loads are in MIPS where every guest has its own `mips`. Otherwise they are in cores, and a guest that has `mips`
  /// counts as on the fastest host, so never too high.
  bool in_mips = false;
  std::vector<Slice> slices;
  /// The most load that any guest has for each core, and for each byte of memory, that it reserves.
  double load_per_core = 0;
  double load_per_byte = 0;
};

DemandProfile demand_profile(const scenario::Inventory& inventory, const engine::Outcome& outcome);

}  // namespace iowatt::results
