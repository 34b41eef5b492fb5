#pragma once

#include "sim/engine/outcome.h"
#include "sim/scenario/inventory/inventory.h"

namespace iowatt::results {

/// Whether a guest that arrived ran, or wanted to, at any time after the warm-up.
bool in_measured_time(const scenario::Inventory& inventory, const engine::Outcome& outcome, GuestId guest);

/// The share of what a guest asked for that was done, from 0 to 1.
double done_share(const scenario::Inventory& inventory, const engine::Outcome& outcome, GuestId guest);

/// The mean of that over the guests, each weighted by its cores and by the time that it asked for.
double work_done_share(const scenario::Inventory& inventory, const engine::Outcome& outcome);

/// Whether the guest is a job that has lost requests.
bool is_failed_job(const scenario::Inventory& inventory, const engine::Outcome& outcome, GuestId guest);

}  // namespace iowatt::results
