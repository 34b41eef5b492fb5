#pragma once

#include "sim/scenario/inventory/inventory.h"

namespace iowatt::scenario {

/// The least memory that a run needs. Fails when its counts pass a limit, or that memory is more than the machine has.
Bytes check_size(const Scenario& scenario);

/// The machine's memory, or less where the process is limited.
Bytes usable_memory();

/// Fails on a guest that would fit no host even if all were empty.
void check_guests_fit(const Inventory& inventory);

/// Fails when nothing would end the run.
void check_run_ends(const Scenario& scenario, const Inventory& inventory);

}  // namespace iowatt::scenario
