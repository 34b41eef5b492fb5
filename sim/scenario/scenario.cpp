#include "sim/scenario/scenario.h"

#include <fmt/core.h>

#include <set>

#include "core/limits.h"
#include "core/strings.h"
#include "energy/host_file.h"
#include "sim/scenario/start_date.h"

namespace iowatt::scenario {
namespace {

void add_devices(HostGroup& group, const Node& node) {
  const std::vector<LocalDevice> devices = read_local_devices(node);
  group.devices.insert(group.devices.end(), devices.begin(), devices.end());
}

const Params<HostGroup>& host_group_params() {
  static const auto params =
      Params<HostGroup>()
          .add("name", &HostGroup::name, "Name in results; several are numbered from 0")
          .custom("count", "integer", "How many. Default: 1",
                  [](HostGroup& group, const Node& node) {
                    group.count = Value<std::uint32_t>::read(node);
                    if (group.count > limits::hosts)
                      node.fail(fmt::format("the count is over the limit of {} hosts", limits::hosts));
                  })
          .custom(
              "model", "text or map", "A preset, a file, or a map with `base`. Hosts take those of a list in turn",
              [](HostGroup& group, const Node& node) {
                const Node map = resolve_host(node);
                group.models.push_back(load_host(map));
                group.ownership.push_back(ownership_in(map));
              },
              &host_params())
          .repeated()
          .required()
          .custom("devices", "text or map",
                  "Each host's drives: presets, files, or maps with `base` and maybe `count`. With `raid` (0, 1, 10, 5 "
                  "or 6) those drives are one set, which may have a `chunk` and a `rebuild_rate` as a store does",
                  add_devices)
          .repeated()
          .add("rack", &HostGroup::rack, "Puts them all in the rack of this name");
  return params;
}

const Params<NetworkSpec>& network_params() {
  using N = NetworkSpec;
  static const auto params =
      Params<N>()
          .custom("platform", "text",
                  "A SimGrid platform file that gives the links and routes. Hosts and stores' nodes are found in it by "
                  "name",
                  [](N& network, const Node& node) {
                    network.platform = node.as_path();
                    network.platform_where = node.where;
                  })
          .add("rack_size", &N::rack_size, "Hosts in a rack, where their group names none", at_least(1))
          .add("uplink", &N::uplink, "Bandwidth from a rack to the core, each way. Default: no limit", at_least(1e3))
          .add("latency", &N::latency, "Latency of each host's link", between(0_s, 10_s))
          .add("switch_power", &N::switch_power, "Power of each rack's switch")
          .add("energy_per_gb", &N::energy_per_gb, "Energy to carry 10^9 bytes");
  return params;
}

const Params<MigrationSpec>& migration_params() {
  using M = MigrationSpec;
  static const auto params =
      Params<M>()
          .add("reserved", &M::reserved, "Gives each migration this share of its slowest link, whatever else uses it",
               between(0.001, 1))
          .add("max_rounds", &M::max_rounds, "Most rounds of pre-copy before the guest is stopped", between(0, 1'000))
          .add("max_downtime", &M::max_downtime, "The guest is stopped once what is dirty can be sent in this time")
          .add("resume", &M::resume, "Time to start it again on the new host")
          .add("slowdown", &M::slowdown, "Share of its CPU that a guest loses during pre-copy", between(0, 1))
          .add("host_cpu", &M::host_cpu, "Share of a core that a migration takes on each of its hosts", between(0, 64))
          .add("copy_rate", &M::copy_rate, "Most bytes a second at which a move copies volumes. Default: no limit",
               at_least(1e3));
  return params;
}

const Params<Overcommit>& overcommit_params() {
  const auto factor = [](double Overcommit::*member) {
    return [member](Overcommit& overcommit, const Node& node) {
      overcommit.*member =
          equal_ignoring_case(node.as_text(), "unlimited") ? 1e9 : Value<Share>::read(node, between(0.01, 1e9)).value;
    };
  };
  static const auto params =
      Params<Overcommit>()
          .custom("cpu", "number or text", "Guests' cores for each of a host's, or `unlimited`. Default: 1",
                  factor(&Overcommit::cpu))
          .custom("memory", "number or text", "Likewise for memory", factor(&Overcommit::memory));
  return params;
}

const Params<FailureSpec>& failure_params() {
  using F = FailureSpec;
  static const auto params =
      Params<F>()
          .add("host", &F::host,
               "The hosts that fail: a name or a pattern such as `rack-*`. If no host matches, stores' nodes do")
          .add("device", &F::device, "The drives that fail: a name or a pattern such as `rack-0/1` or `pool/*`")
          .add("rack", &F::rack, "The racks whose hosts and nodes fail together: a name or a pattern")
          .add("at", &F::at, "When they fail")
          .add("mtbf", &F::mtbf, "Mean time between the random failures of each", at_least(1e9))
          .custom(
              "repair", "duration or map", "Time until each works again. Default: never",
              [](F& failure, const Node& node) { failure.repair = read_delay(node); }, &delay_params());
  return params;
}

FailureSpec read_failure(const Node& node) {
  FailureSpec failure = failure_params().read(node);
  failure.where = node.where;
  if (!failure.host.empty() + !failure.device.empty() + !failure.rack.empty() != 1)
    node.fail("a failure needs either 'host' or 'device' or 'rack'");
  if (failure.at.has_value() == failure.mtbf.has_value()) node.fail("a failure needs either 'at' or 'mtbf'");
  return failure;
}

void add_hosts(Scenario& scenario, const Node& node) {
  HostGroup& group = scenario.hosts.emplace_back(host_group_params().read(node));
  group.where = node.where;
  if (group.models.empty()) node.fail("'model' is empty; 'iowatt list hosts' gives the presets");
  if (group.name.empty()) group.name = fmt::format("hosts{}", scenario.hosts.size() - 1);
  check_name(group.name, node.where);
}

void add_guests(Scenario& scenario, const Node& node) {
  GuestGroup& group = scenario.guests.emplace_back(read_guest_group(node));
  if (group.name.empty()) group.name = fmt::format("guests{}", scenario.guests.size() - 1);
}

const Params<Scenario>& run_params() {
  using S = Scenario;
  const auto read_elsewhere = [](S&, const Node&) {};
  static const auto params =
      Params<S>()
          .custom("version", "integer", "Version of the file's format: 1", read_elsewhere)
          .add("name", &S::name, "Title of the report. Default: the file's name")
          .add("description", &S::description, "Shown in the report")
          .add("duration", &S::duration, "Simulated time. Default: until the last trace or job ends", positive)
          .add("step", &S::step,
               "Time between a policy's turns, unless it has an `interval`. It changes nothing else that happens",
               between(1_us, never))
          .add("window", &S::window, "Time over which objectives are judged. Default: 1min", between(1_ms, never))
          .add("warm_up", &S::warm_up, "Time at the start that is left out of the figures")
          .custom(
              "start_date", "text",
              "The date at which the run starts, such as 2024-03-01T00:00Z. Inputs that have dates are aligned to it",
              read_elsewhere)
          .add("seed", &S::seed, "Seed of every random stream")
          .choice("fidelity", &S::fidelity,
                  "Drives serve each request; or rates; or rates, with latencies from samples of requests",
                  {"request", "fluid", "auto"})
          .add("io", &S::io, "False leaves out all I/O and all drives' energy")
          .choice("idle_hosts", &S::idle_hosts, "The state of a host that holds nothing", {"off", "on"})
          .add("idle_timeout", &S::idle_timeout, "How long an emptied host waits before it shuts down")
          .choice("when_full", &S::when_full, "What becomes of a guest that the policy does not place",
                  {"reject", "wait"})
          .group("overcommit", &S::overcommit, "How far hosts may be overbooked", overcommit_params())
          .custom("hosts", "map", "Groups of like hosts", add_hosts, &host_group_params())
          .repeated()
          .required()
          .custom(
              "stores", "map", "Shared storage", [](S& s, const Node& node) { s.stores.push_back(read_store(node)); },
              &store_params())
          .repeated()
          .custom("guests", "map", "Groups of like VMs or containers", add_guests, &guest_params())
          .repeated()
          .custom("policy", "text or map",
                  "A policy's name, or a map of `name`, a `label` for results, `interval` between its turns, and its "
                  "options. Default: first-fit",
                  [](S& s, const Node& node) { s.policy = choose_policy(node); })
          .group("network", &S::network, "Racks and links", network_params())
          .group("migration", &S::migration, "Live migration", migration_params())
          .custom(
              "failures", "map", "Failures of hosts and drives",
              [](S& s, const Node& node) { s.failures.push_back(read_failure(node)); }, &failure_params())
          .repeated()
          .group("facility", &S::facility, "Overhead, carbon and cost", facility_params())
          .custom("sweep", "map",
                  "Lists of values, by dotted key. Each combination is a run. `case` lists maps of a `name` and keys "
                  "that change together",
                  read_elsewhere)
          .custom("replications", "integer", "Repeats each run with this many seeds, from `seed` up", read_elsewhere)
          .custom("baseline", "text", "The policy that the others are compared with. Default: the first",
                  read_elsewhere);
  return params;
}

}  // namespace

Scenario read_scenario(const Node& map) {
  check_version(map, 1);
  Scenario scenario = run_params().read(with_start_dates(map));
  scenario.where = map.where;
  if (!scenario.policy.make) scenario.policy = choose_policy(Node::scalar("first-fit"));
  if (scenario.duration && scenario.warm_up >= *scenario.duration) {
    throw InputError(map.find("duration")->where, "the 'warm_up' takes the whole 'duration'");
  }
  for (const char* key : {"uplink", "latency"}) {
    const Node* shorthand = scenario.network.platform.empty() ? nullptr : map.find("network")->find(key);
    if (shorthand != nullptr) shorthand->fail(fmt::format("the 'platform' gives the links, so leave out '{}'", key));
  }
  const Duration shortest = std::min({scenario.step, scenario.window_length(), scenario.scheduling_interval()});
  if (scenario.duration && *scenario.duration / shortest > limits::steps) {
    map.find("duration")->fail(fmt::format("the run is over the limit of {} steps: lengthen 'step'", limits::steps));
  }
  return scenario;
}

const ParamTable& scenario_params() { return run_params(); }

std::vector<std::string> data_files(const Scenario& scenario) {
  std::set<std::string> files;
  const auto add = [&](const std::vector<std::string>& more) { files.insert(more.begin(), more.end()); };
  const auto add_series = [&](const std::shared_ptr<const series::SeriesSet>& set) {
    if (set) add(set->files);
  };
  if (!scenario.network.platform.empty()) files.insert(scenario.network.platform);
  add_series(scenario.facility.carbon.series);
  add_series(scenario.facility.price.series);
  for (const GuestGroup& group : scenario.guests) {
    add_series(group.cpu.traces);
    for (const ContainerSpec& container : group.containers) add_series(container.cpu.traces);
    if (group.table) files.insert(group.table->file);
    for (const VolumeSpec& volume : group.volumes) {
      if (volume.io) add(volume.io->files());
      if (volume.probe.io) add(volume.probe.io->files());
    }
  }
  return {files.begin(), files.end()};
}

}  // namespace iowatt::scenario
