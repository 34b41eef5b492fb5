#pragma once

#include "sim/scenario/inventory/inventory.h"

namespace iowatt::scenario {

/// The scenario's fidelity, but `request` where it is `auto` and sampling would not do or would gain nothing.
Fidelity choose_fidelity(const Scenario& scenario, const Inventory& inventory);

/// Says how long a run by request will take, if that is long and `auto` would be quicker.
void warn_of_long_run(const Scenario& scenario, const Inventory& inventory);

}  // namespace iowatt::scenario
