#include "sim/scenario/scenario.h"

#include <fmt/core.h>

#include <set>

#include "core/limits.h"
#include "core/strings.h"

namespace iowatt {
namespace {

/// A map with a `count` is that many drives.
void add_devices(HostGroup& group, const Node& node) {
  const Node* count = node.find("count");
  const std::uint32_t times = count != nullptr ? Value<std::uint32_t>::read(*count, between(1, 10'000)) : 1;
  group.devices.insert(group.devices.end(), times, load_drive(count != nullptr ? node.without("count") : node));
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
              [](HostGroup& group, const Node& node) { group.models.push_back(load_host(node)); }, &host_params())
          .repeated()
          .required()
          .custom("devices", "text or map", "Each host's drives: presets, files, or maps with `base` and maybe `count`",
                  add_devices)
          .repeated()
          .add("rack", &HostGroup::rack, "Puts them all in the rack of this name");
  return params;
}

const Params<StoreSpec>& store_params() {
  using S = StoreSpec;
  static const auto params =
      Params<S>()
          .add("name", &S::name, "Name for volumes and results")
          .required()
          .choice("kind", &S::kind, "An array stripes volumes; a pool hashes objects to nodes, as RADOS does",
                  {"array", "pool"})
          .custom("device", "text or map", "The model of its drives",
                  [](S& store, const Node& node) { store.device = load_drive(node); })
          .required()
          .add("nodes", &S::nodes, "Its servers", between(1, 10'000))
          .add("drives", &S::drives, "Drives in each", between(1, 1'000))
          .add("replicas", &S::replicas, "Copies of each object of a pool, on different nodes. Default: 2",
               between(1, 16))
          .add("chunk", &S::chunk, "Size of a stripe unit or an object. Default: 256KiB or 4MiB", between(4_KiB, 1_GiB))
          .add("link", &S::link, "Bandwidth of each node's link", at_least(1e3))
          .add("power", &S::power, "Power of each node, without its drives");
  return params;
}

StoreSpec read_store(const Node& node) {
  StoreSpec store = store_params().read(node);
  store.where = node.where;
  check_name(store.name, node.where);
  const bool pool = store.kind == StoreSpec::Kind::pool;
  if (!pool && store.replicas) node.fail("an array has no 'replicas': write 'kind: pool'");
  store.replicas = store.replicas.value_or(pool ? 2 : 1);
  store.chunk = store.chunk.value_or(pool ? 4_MiB : 256_KiB);
  if (*store.replicas > store.nodes) node.fail(fmt::format("{0} replicas need {0} 'nodes' or more", *store.replicas));
  if (*store.chunk > store.device->sheet().capacity) node.fail("a chunk is larger than a drive");
  if (store.name == "local" || store.name == "mirrored" || store.name == "shared") {
    node.fail(fmt::format("{} is a class of storage: give the store another name", quoted(store.name)));
  }
  return store;
}

const Params<NetworkSpec>& network_params() {
  using N = NetworkSpec;
  static const auto params =
      Params<N>()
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
          .add("reserved", &M::reserved, "Gives each migration this share of the slower link, whatever else uses it",
               between(0.001, 1))
          .add("max_rounds", &M::max_rounds, "Most rounds of pre-copy before the guest is stopped", between(0, 1'000))
          .add("max_downtime", &M::max_downtime, "The guest is stopped once what is dirty can be sent in this time")
          .add("resume", &M::resume, "Time to start it again on the new host")
          .add("slowdown", &M::slowdown, "Share of its CPU that a guest loses during pre-copy", between(0, 1))
          .add("host_cpu", &M::host_cpu, "Share of a core that a migration takes on each of its hosts", between(0, 64));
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
          .add("host", &F::host, "The hosts that fail: a name or a pattern such as `rack-*`")
          .add("device", &F::device, "The drives that fail: a name or a pattern such as `rack-0/1` or `pool/*`")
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
  if (failure.host.empty() == failure.device.empty()) node.fail("a failure needs either 'host' or 'device'");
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
          .add("step", &S::step, "Most time between two sharings of the CPU", between(1_us, never))
          .add("window", &S::window, "Time over which objectives are judged. Default: 1min, or `step` if longer",
               between(1_ms, never))
          .add("warm_up", &S::warm_up, "Time at the start that is left out of the figures")
          .add("seed", &S::seed, "Seed of every random stream")
          .choice("fidelity", &S::fidelity, "Drives serve each request, or rates for each step", {"request", "fluid"})
          .add("io", &S::io, "False leaves out all I/O and all drives' energy")
          .choice("idle_hosts", &S::idle_hosts, "The state of a host that holds nothing", {"off", "on"})
          .add("idle_timeout", &S::idle_timeout, "How long an emptied host waits before it shuts down")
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
          .custom(
              "policy", "text or map",
              "A policy's name, or a map of `name`, `interval` between its turns, and its options. Default: first-fit",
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
  Scenario scenario = run_params().read(map);
  scenario.where = map.where;
  if (!scenario.policy.make) scenario.policy = choose_policy(Node::scalar("first-fit"));
  if (scenario.duration && scenario.warm_up >= *scenario.duration) {
    throw InputError(map.find("duration")->where, "the 'warm_up' takes the whole 'duration'");
  }
  const Duration shortest = std::min({scenario.step, scenario.window_length(), scenario.turn_interval()});
  if (scenario.duration && *scenario.duration / shortest > limits::steps) {
    map.find("duration")->fail(fmt::format("the run is over the limit of {} steps: lengthen 'step'", limits::steps));
  }
  return scenario;
}

const ParamTable& scenario_params() { return run_params(); }

std::vector<std::string> data_files(const Scenario& scenario) {
  std::set<std::string> files;
  const auto add = [&](const std::vector<std::string>& more) { files.insert(more.begin(), more.end()); };
  const auto add_series = [&](const std::shared_ptr<const SeriesSet>& set) {
    if (set) add(set->files);
  };
  add_series(scenario.facility.carbon.series);
  add_series(scenario.facility.price.series);
  for (const GuestGroup& group : scenario.guests) {
    add_series(group.cpu.traces);
    for (const ContainerSpec& container : group.containers) add_series(container.cpu.traces);
    if (!group.arrivals_file.empty()) files.insert(group.arrivals_file);
    for (const VolumeSpec& volume : group.volumes) {
      if (volume.io) add(volume.io->files());
      if (volume.probe.io) add(volume.probe.io->files());
    }
  }
  return {files.begin(), files.end()};
}

}  // namespace iowatt
