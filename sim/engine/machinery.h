#pragma once

#include "sim/engine/storage.h"

namespace iowatt {

/// The hardware of a run and its meters. Guests, migrations and failures act on it.
struct Machinery {
  Machinery(const Scenario& scenario, const Inventory& inventory)
      : view{.hosts = inventory.all.hosts, .devices = inventory.all.devices, .stores = inventory.all.stores},
        accounts(blank_accounts(inventory)),
        platform(*platform_maker()(view.hosts, inventory.racks, scenario.network)),
        ledger(view),
        compute(inventory, view, schedule, platform, accounts),
        power(scenario, view, ledger, schedule, compute, accounts),
        storage(scenario, inventory, view, schedule, platform, accounts) {
    view.guests.reserve(inventory.guests.size());
    view.volumes.reserve(inventory.volumes.size());
  }

  static Accounts blank_accounts(const Inventory& inventory) {
    Accounts accounts;
    accounts.hosts.resize(inventory.all.hosts.size());
    accounts.stores.resize(inventory.all.stores.size());
    accounts.drives.resize(inventory.drives.size());
    accounts.devices_used.resize(inventory.all.devices.size());
    accounts.guests.resize(inventory.guests.size());
    accounts.volumes.resize(inventory.volumes.size());
    return accounts;
  }

  /// Tells policies that more has changed than one placement.
  void revise() { view.revision += 2; }

  ClusterView view;
  Schedule schedule;
  Accounts accounts;
  Platform& platform;
  CapacityLedger ledger;
  Compute compute;
  HostPower power;
  Storage storage;
};

}  // namespace iowatt
