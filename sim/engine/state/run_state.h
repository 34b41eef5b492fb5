#pragma once

#include "sim/engine/state/accounts.h"
#include "sim/engine/state/journal.h"
#include "sim/engine/state/schedule.h"
#include "sim/scenario/inventory/inventory.h"

namespace iowatt::engine {

/// What every part of a run reads: what was planned, what time it is, where things are, and what they have cost.
struct RunState {
  RunState(const scenario::Scenario& its_scenario, const scenario::Inventory& its_inventory)
      : scenario(its_scenario),
        inventory(its_inventory),
        view{.hosts = inventory.all.hosts, .devices = inventory.all.devices, .stores = inventory.all.stores},
        accounts(Accounts::blank(inventory)) {
    view.guests.reserve(inventory.guests.size());
    view.volumes.reserve(inventory.volumes.size());
  }

  Duration now() const { return schedule.now; }

  // A policy that finds the view's revision just one higher than before knows that nothing has happened but the
  // placement that it asked for, and may keep what it has worked out. So any other change skips a number.
  void note_placement() { view.revision += 1; }
  void note_other_change() { view.revision += 2; }

  const scenario::Scenario& scenario;
  const scenario::Inventory& inventory;
  ClusterView view;
  Schedule schedule;
  Accounts accounts;
  Journal journal{view};
};

}  // namespace iowatt::engine
