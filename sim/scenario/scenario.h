#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/config/cost_of_ownership.h"
#include "energy/facility.h"
#include "placement/catalog.h"
#include "sim/scenario/fidelity.h"
#include "sim/scenario/guest_spec.h"
#include "sim/scenario/storage_spec.h"

namespace iowatt::scenario {

/// An entry of a scenario's `hosts`.
struct HostGroup {
  std::string name;
  std::uint32_t count = 1;
  std::vector<std::shared_ptr<const HostModel>> models;  ///< Its hosts take them in turn.
  std::vector<CostOfOwnership> ownership;                ///< Of each of those.
  std::vector<LocalDevice> devices;
  std::string rack;
  Location where;
};

struct NetworkSpec {
  std::string platform;  ///< A SimGrid platform file. Without one, the other keys describe a star of racks.
  Location platform_where;
  std::uint32_t rack_size = 40;
  std::optional<Bandwidth> uplink;
  Duration latency = 25_us;
  Watts switch_power;
  Joules energy_per_gb;
};

struct MigrationSpec {
  std::optional<Share> reserved;
  std::uint32_t max_rounds = 30;
  Duration max_downtime = 300_ms;
  Duration resume;
  Share slowdown{0.1};
  Share host_cpu{0.2};
  std::optional<Bandwidth> copy_rate;
};

/// How many times over a host's cores and memory may be reserved.
struct Overcommit {
  double cpu = 1;
  double memory = 1;
};

struct FailureSpec {
  std::string host;
  std::string device;
  std::string rack;
  std::optional<Duration> at;
  std::optional<Duration> mtbf;
  Delay repair = Delay::fixed(never);
  Location where;
};

/// One run, checked.
struct Scenario {
  std::string name;
  std::string description;
  std::optional<Duration> duration;
  Duration step = 10_s;
  std::optional<Duration> window;
  Duration warm_up;
  std::uint64_t seed = 1;
  Fidelity fidelity = Fidelity::request;
  bool io = true;
  enum class IdleHosts { off, on } idle_hosts = IdleHosts::off;
  Duration idle_timeout;
  enum class WhenFull { reject, wait } when_full = WhenFull::reject;
  Overcommit overcommit;
  std::vector<HostGroup> hosts;
  std::vector<StoreSpec> stores;
  std::vector<GuestGroup> guests;
  std::vector<FailureSpec> failures;
  NetworkSpec network;
  MigrationSpec migration;
  Facility facility;
  PolicyChoice policy;
  Location where;

  /// The time over which SLOs are judged.
  Duration window_length() const { return window.value_or(60_s); }
  /// The time that a row of the table of windows covers.
  Duration row_length() const { return window.value_or(std::max(step, 60_s)); }
  Duration scheduling_interval() const { return policy.interval > Duration() ? policy.interval : step; }
  SiteRules rules() const {
    return {.io = io,
            .idle_hosts_stay_on = idle_hosts == IdleHosts::on,
            .uplink = network.uplink,
            .energy_per_gb = network.energy_per_gb,
            .copy_rate = migration.copy_rate,
            .migration_share = migration.reserved,
            .max_downtime = migration.max_downtime,
            .resume = migration.resume,
            .max_rounds = migration.max_rounds,
            .migration_host_cpu = migration.host_cpu};
  }
};

/// From the map of one run: a scenario whose sweep has been resolved.
Scenario read_scenario(const Node& map);
const ParamTable& scenario_params();

/// The traces and tables that it reads, sorted.
std::vector<std::string> data_files(const Scenario& scenario);

}  // namespace iowatt::scenario
