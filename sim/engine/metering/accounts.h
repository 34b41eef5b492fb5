#pragma once

#include <vector>

#include "devices/drive.h"
#include "energy/ledger.h"
#include "sim/scenario/inventory/inventory.h"

// A part of the engine is given only the accounts that it keeps.
namespace iowatt::engine {

struct EnergyAccounts {
  EnergyLedger all;
  std::vector<EnergyLedger> hosts;  ///< Each includes the energy of the host's drives.
  std::vector<EnergyLedger> stores;
  std::vector<EnergyLedger> guests;  ///< The part of the hosts' and stores' energy that each guest caused.

  /// Adds to the total, and to `payer`, which is a host's ledger or a store's.
  void charge(EnergyLedger& payer, Part part, Joules amount) {
    payer[part] += amount;
    all[part] += amount;
  }
};

struct CpuAccounts {
  struct OfHost {
    Duration on;
    Duration overloaded;      ///< Time in which its guests got less than they asked for.
    double load_seconds = 0;  ///< The integral of its load.
  };
  /// The first three are in MIPS times seconds.
  struct OfGuest {
    double asked = 0;
    double got = 0;
    double lost_to_migration = 0;
    double work_done = 0;  ///< The work that a job has done, in seconds of a core.
  };

  std::vector<OfHost> hosts;
  std::vector<OfGuest> guests;
};

/// Which hardware has held a guest or a volume, and how often each host was booted.
struct UsageAccounts {
  std::vector<bool> hosts_used;
  std::vector<bool> devices_used;
  std::vector<std::uint32_t> boots;
};

struct PlacementAccounts {
  std::uint64_t refused = 0;   ///< Placements and actions that could not be carried out.
  std::uint64_t restarts = 0;  ///< Placements of guests that a failure had evicted.
};

struct MigrationAccounts {
  struct OfGuest {
    std::uint32_t completed = 0;
    Duration downtime;
  };

  std::uint64_t completed = 0;
  std::uint64_t of_guests = 0;  ///< The completed migrations that changed a guest's host.
  std::uint64_t aborted = 0;
  Duration time;
  Duration copy_time;  ///< The part of `time` in which a volume was being copied.
  Duration downtime;
  std::vector<OfGuest> guests;
};

/// Bytes that were moved, by their purpose. The guests' own I/O is in each volume's outcome.
struct TrafficAccounts {
  double network_bytes = 0;  ///< All that crossed the network, for any purpose.
  double image_bytes = 0;
  double migrated_memory_bytes = 0;
  double migrated_volume_bytes = 0;
  double rebuilt_bytes = 0;
};

struct SloAccounts {
  struct OfVolume {
    Duration judged;
    Duration violated;
  };

  std::vector<OfVolume> volumes;
  Duration violated;  ///< The sum over all volumes.
  std::uint64_t probes = 0;
};

struct FailureAccounts {
  std::uint64_t hosts = 0;  ///< Failures of hosts and of stores' nodes.
  std::uint64_t drives = 0;
  double lost_bytes = 0;
  Duration at_risk;  ///< Time in which some data had fewer copies than it should.
};

struct FacilityAccounts {
  double carbon_g = 0;
  double cost = 0;
};

/// What a run has added up since the end of its warm-up.
struct Accounts {
  static Accounts blank(const scenario::Inventory& inventory) {
    const std::size_t hosts = inventory.all.hosts.size();
    const std::size_t guests = inventory.guests.size();
    Accounts accounts;
    accounts.energy.hosts.resize(hosts);
    accounts.energy.stores.resize(inventory.all.stores.size());
    accounts.energy.guests.resize(guests);
    accounts.cpu.hosts.resize(hosts);
    accounts.cpu.guests.resize(guests);
    accounts.drives.resize(inventory.drives.size());
    accounts.usage.hosts_used.resize(hosts);
    accounts.usage.devices_used.resize(inventory.all.devices.size());
    accounts.usage.boots.resize(hosts);
    accounts.migrations.guests.resize(guests);
    accounts.slo.volumes.resize(inventory.volumes.size());
    return accounts;
  }

  EnergyAccounts energy;
  CpuAccounts cpu;
  std::vector<DriveCounters> drives;
  UsageAccounts usage;
  PlacementAccounts placement;
  MigrationAccounts migrations;
  TrafficAccounts traffic;
  SloAccounts slo;
  FailureAccounts failures;
  FacilityAccounts facility;
};

}  // namespace iowatt::engine
