#pragma once

#include <vector>

#include "devices/drive.h"
#include "energy/ledger.h"
#include "sim/scenario/inventory/inventory.h"

namespace iowatt::engine {

/// What a run has added up since the end of its warm-up.
struct Accounts {
  struct OfHost {
    EnergyLedger energy;  ///< With that of its drives.
    Duration on;
    Duration overloaded;      ///< Time in which its guests got less than they asked for.
    double load_seconds = 0;  ///< The integral of its load.
    std::uint32_t boots = 0;
    bool used = false;
  };
  struct OfGuest {
    EnergyLedger energy;
    double asked = 0;  ///< In MIPS times seconds, as are the next two.
    double got = 0;
    double lost_to_migration = 0;
    double work_done = 0;  ///< Of a job, in seconds of a core.
    Duration present;      ///< On a host that was on.
    std::uint32_t migrations = 0;
    Duration downtime;
  };
  struct OfVolume {
    Duration judged;
    Duration violated;
  };
  struct OfMigrations {
    std::uint64_t completed = 0;
    std::uint64_t of_guests = 0;  ///< Those among them that changed the host.
    std::uint64_t aborted = 0;
    Duration time;
    Duration copy_time;  ///< The part of it spent on volumes.
    Duration downtime;
    double memory_bytes = 0;
    double volume_bytes = 0;
  };

  struct OfFailures {
    std::uint64_t hosts = 0;  ///< With stores' nodes.
    std::uint64_t drives = 0;
    double rebuilt_bytes = 0;
    double lost_bytes = 0;
    Duration at_risk;  ///< Time in which some data had fewer copies than it should.
  };

  static Accounts blank(const scenario::Inventory& inventory) {
    Accounts accounts;
    accounts.hosts.resize(inventory.all.hosts.size());
    accounts.stores.resize(inventory.all.stores.size());
    accounts.drives.resize(inventory.drives.size());
    accounts.devices_used.resize(inventory.all.devices.size());
    accounts.guests.resize(inventory.guests.size());
    accounts.volumes.resize(inventory.volumes.size());
    return accounts;
  }

  EnergyLedger energy;
  std::vector<OfHost> hosts;
  std::vector<EnergyLedger> stores;
  std::vector<DriveCounters> drives;
  std::vector<bool> devices_used;
  std::vector<OfGuest> guests;
  std::vector<OfVolume> volumes;
  OfMigrations migrations;
  std::uint64_t refused = 0;  ///< Placements and actions that did not fit.
  OfFailures failures;
  Duration violated;  ///< Of all volumes.
  std::uint64_t restarts = 0;
  std::uint64_t probes = 0;
  double network_bytes = 0;
  double image_bytes = 0;
  double carbon_g = 0;
  double cost = 0;

  /// `payer` is a host's ledger or a store's.
  void charge(EnergyLedger& payer, Part part, Joules amount) {
    payer[part] += amount;
    energy[part] += amount;
  }
};

}  // namespace iowatt::engine
