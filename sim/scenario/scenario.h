#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "energy/facility.h"
#include "placement/catalog.h"
#include "sim/scenario/fidelity.h"
#include "sim/scenario/guest_spec.h"

namespace iowatt {

/// An entry of a scenario's `hosts`.
struct HostGroup {
  std::string name;
  std::uint32_t count = 1;
  std::vector<std::shared_ptr<const HostModel>> models;  ///< Its hosts take them in turn.
  std::vector<std::shared_ptr<const DriveModel>> devices;
  std::string rack;
  Location where;
};

/// Storage that hosts reach over the network.
struct StoreSpec {
  std::string name;
  enum class Kind { array, pool } kind = Kind::array;
  std::shared_ptr<const DriveModel> device;
  std::uint32_t nodes = 1;
  std::uint32_t drives = 1;  ///< In each node.
  std::optional<std::uint32_t> replicas;
  std::optional<Bytes> chunk;
  Bandwidth link{1.25e9};
  Watts power;
  Location where;
};

struct NetworkSpec {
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
};

/// How many times over a host's cores and memory may be reserved.
struct Overcommit {
  double cpu = 1;
  double memory = 1;
};

struct FailureSpec {
  std::string host;
  std::string device;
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

  Duration window_length() const { return window.value_or(std::max(step, 60_s)); }
  Duration turn_interval() const { return policy.interval > Duration() ? policy.interval : step; }
};

/// From the map of one run: a scenario whose sweep has been resolved.
Scenario read_scenario(const Node& map);
const ParamTable& scenario_params();

/// The traces and tables that it reads, sorted.
std::vector<std::string> data_files(const Scenario& scenario);

}  // namespace iowatt
