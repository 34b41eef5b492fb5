#include "sim/scenario/guest_spec.h"

#include <fmt/core.h>

#include "core/limits.h"
#include "core/strings.h"
#include "sim/scenario/joined_workload.h"
#include "sim/scenario/shared_inputs.h"
#include "sim/scenario/volume_spec.h"

namespace iowatt::scenario {
namespace {

struct TraceKeys {
  CpuSpec cpu;
  std::string part = "1/1";
  Node series = Node::map();
};

/// The keys of a series, and those that say how guests use it.
const Params<TraceKeys>& cpu_trace_params() {
  static const auto own =
      Params<CpuSpec>()
          .add("factor", &CpuSpec::scale, "Multiplies the trace's values")
          .add("includes_io", &CpuSpec::includes_io, "The trace already holds the load of the guest's I/O")
          .add("until_idle", &CpuSpec::until_idle,
               "The guest leaves once its trace is zero for a whole interval, as in CloudSim");
  static const auto params = [] {
    Params<TraceKeys> all;
    for (const Param& key : series::series_params().params()) {
      all.custom(key.name, key.type, key.help,
                 [name = key.name](TraceKeys& keys, const Node& node) { keys.series.set(name, node); });
    }
    return all.add("part", &TraceKeys::part, "`2/4` takes the second quarter of the files")
        .include(&TraceKeys::cpu, own);
  }();
  return params;
}

CpuSpec read_cpu(const Node& node, double cores, const series::GuestTable* table = nullptr) {
  if (!node.is_map()) return {Value<Share>::read(node, between(0, 1)).value};
  TraceKeys keys = cpu_trace_params().read(node);
  keys.series.where = node.where;
  keys.series.folder = node.folder;
  CpuSpec& cpu = keys.cpu;
  cpu.traces = shared_cpu_series(keys.series, cores, table);
  if (cpu.traces->joined && keys.part != "1/1") node.fail("'part' does not go with loads that are joined by id");
  const std::vector<std::string> fraction = split(keys.part, '/');
  if (fraction.size() != 2) node.fail("write 'part' like 2/4");
  const auto parts = Value<std::uint32_t>::read(Node::scalar(fraction[1], node.where), at_least(1));
  const auto part = Value<std::uint32_t>::read(Node::scalar(fraction[0], node.where), between(1, parts));
  const std::size_t files = cpu.traces->series.size();
  const std::size_t block = (files + parts - 1) / parts;
  cpu.first = (part - 1) * block;
  if (cpu.first >= files) node.fail(fmt::format("part {} of {} series is empty", keys.part, files));
  cpu.count = std::min(block, files - cpu.first);
  return cpu;
}

/// The keys that a guest and a container within a VM both have.
template <class T>
Params<T> tenant_params() {
  return Params<T>()
      .add("name", &T::name, "Name in results; several are numbered from 0")
      .add("cores", &T::cores, "Cores reserved for it", between(0.001, 65'536))
      .add("memory", &T::memory, "Memory reserved for it", between(0_B, Bytes(1ULL << 50)))
      .custom(
          "cpu", "share or map", "Share of its cores that it asks for, or traces of that. Default: 0",
          [](T& tenant, const Node& node) { tenant.cpu = read_cpu(node, tenant.cores); }, &cpu_trace_params())
      .add("cpu_limit", &T::cpu_limit, "Most CPU that it may take, as a share of one core, like cgroup's cpu.max",
           positive)
      .custom(
          "volumes", "map", "Its volumes",
          [](T& tenant, const Node& node) { tenant.volumes.push_back(read_volume(node)); }, &volume_params())
      .repeated();
}

const Params<ContainerSpec>& container_params() {
  static const auto params =
      tenant_params<ContainerSpec>().add("count", &ContainerSpec::count, "How many", between(1, 1'000));
  return params;
}

void read_count(GuestGroup& group, const Node& node) {
  if (!equal_ignoring_case(node.as_text(), "all")) {
    group.count = Value<std::uint32_t>::read(node);
    if (group.count > limits::guests)
      node.fail(fmt::format("the count is over the limit of {} guests", limits::guests));
  } else if (group.cpu.traces) {
    group.count = static_cast<std::uint32_t>(group.cpu.count);
  } else if (!group.volumes.empty() && group.volumes.front().io) {
    group.count = static_cast<std::uint32_t>(group.volumes.front().io->instances());
  } else {
    node.fail("'count: all' makes a guest for each trace, and this guest has none");
  }
}

const Params<GuestGroup>& guest_group_params() {
  using G = GuestGroup;
  static const auto params =
      tenant_params<G>()
          .custom("count", "integer or text",
                  "How many; `all` for one for each CPU trace, or else each traced volume. Default: 1", read_count)
          .choice("kind", &G::kind, "A VM migrates live; a container stops while its memory is sent",
                  {"vm", "container"})
          .add("mips", &G::mips, "Speed of one of its cores. Default: its host's", between(1, 1e7))
          .add("cpu_weight", &G::cpu_weight, "Share of a full host for each of its cores, as cpu.weight",
               between(1, 10'000))
          .add("dirty_rate", &G::dirty_rate, "Rate at which it changes its memory during a migration")
          .add("image", &G::image, "Size of an image that is written to a drive before it starts",
               between(0_B, 65'536_GiB))
          .add("work", &G::work,
               "Makes it a job, which leaves once it has had this CPU time and its finite I/O is done")
          .add("overlap", &G::overlap, "A job computes during its I/O, and not after it")
          .add("start", &G::start, "When the first arrives")
          .custom(
              "every", "duration or map", "Time between arrivals. Default: all at once",
              [](G& group, const Node& node) { group.every = read_delay(node); }, &delay_params())
          .custom(
              "lifetime", "duration or map", "Time from its arrival until it leaves. Default: it stays",
              [](G& group, const Node& node) { group.lifetime = read_delay(node); }, &delay_params())
          .custom(
              "arrivals", "text or map",
              "A table with a row for each guest: start, and id, lifetime or end, cores, memory",
              [](G& group, const Node& node) {
                group.table = shared_guest_table(node);
                group.arrivals = group.table->rows;
              },
              &series::guest_table_params())
          .add("host", &G::host, "The host that it must run on")
          .custom(
              "containers", "map", "Containers within a VM. They share its cores and move with it",
              [](G& group, const Node& node) { group.containers.push_back(container_params().read(node)); },
              &container_params())
          .repeated();
  return params;
}

void name_volumes(std::vector<VolumeSpec>& volumes, const std::string& prefix) {
  for (std::size_t i = 0; i < volumes.size(); ++i) {
    volumes[i].name = prefix + (volumes[i].name.empty() ? fmt::format("v{}", i) : volumes[i].name);
  }
}

/// The loads of guests that come from a table are read after it, as they may be joined to it.
void read_listed_loads(GuestGroup& group, const Node& map) {
  if (const Node* cpu = map.find("cpu")) {
    group.cpu = located(cpu->where, [&] { return read_cpu(*cpu, group.cores, group.table.get()); });
  } else if (auto means = series::mean_loads_of(*group.table)) {
    group.cpu = {.traces = std::move(means), .count = group.count};
  }
}

/// Guests that have ids are named by them, and take the volumes that are named for them.
void apply_ids(GuestGroup& group) {
  if (group.table && !group.arrivals.front().id.empty()) {
    for (const series::Arrival& row : group.arrivals) group.ids.push_back(row.id);
  } else if (group.cpu.traces && !group.cpu.traces->ids.empty() && group.count <= group.cpu.count) {
    const auto ids = std::span(group.cpu.traces->ids).subspan(group.cpu.first, group.count);
    group.ids.assign(ids.begin(), ids.end());
    if (group.count > 0 && group.count < group.cpu.count) {
      warn(
          fmt::format("{}: only {} of the {} series of loads are used, from {} on; 'count: all' takes each, and 'id' "
                      "chooses",
                      to_text(group.where), group.count, group.cpu.count, quoted(ids.front())));
    }
  }
  for (VolumeSpec& volume : group.volumes) {
    if (volume.io && volume.count == 1)
      volume.io = located(volume.where, [&] { return joined_by_id(volume.io, group.ids); });
  }
  if (group.count == 1 && !group.table && !group.name.empty()) group.ids.clear();
}

void adopt_containers(GuestGroup& group, const Node& map) {
  if (!group.containers.empty() && group.kind != GuestKind::vm) map.fail("only a VM can hold 'containers'");
  Bytes memory;
  for (std::size_t i = 0; i < group.containers.size(); ++i) {
    ContainerSpec& container = group.containers[i];
    check_name(container.name, map.where);
    if (container.cpu.until_idle) map.fail("'until_idle' is for a guest, and not for a container within one");
    memory += container.memory * container.count;
    name_volumes(container.volumes, (container.name.empty() ? fmt::format("c{}", i) : container.name) + "/");
    for (const VolumeSpec& volume : container.volumes) group.volumes.emplace_back(volume).count *= container.count;
  }
  for (const VolumeSpec& volume : group.volumes) memory += volume.page_cache * volume.count;
  if (memory > group.memory) {
    map.fail(fmt::format("its containers and page caches need {}, and its memory is {}", rounded(memory),
                         rounded(group.memory)));
  }
}

}  // namespace

void check_name(const std::string& name, const Location& where) {
  if (name.size() > limits::name_bytes) {
    throw InputError(where, fmt::format("the name {} is over the limit of {} bytes", quoted(name), limits::name_bytes));
  }
}

GuestGroup read_guest_group(const Node& map) {
  GuestGroup group = guest_group_params().read(map.find("arrivals") != nullptr ? map.without("cpu") : map);
  group.where = map.where;
  check_name(group.name, map.where);
  if (group.table) {
    for (const char* key : {"count", "every", "lifetime"}) {
      if (const Node* clash = map.find(key))
        clash->fail(fmt::format("'{}' does not go with 'arrivals', whose rows set it", key));
    }
    group.count = static_cast<std::uint32_t>(group.arrivals.size());
    read_listed_loads(group, map);
  }
  apply_ids(group);
  if (group.work > Duration() && map.find("cpu") == nullptr && !group.cpu.traces) group.cpu.constant = 1;
  if (group.work > Duration() && !group.cpu.traces && group.cpu.constant == 0)
    map.fail("at 'cpu: 0' its 'work' would never be done");
  if (group.overlap && !group.work) map.fail("'overlap' is for a job: give its 'work'");
  name_volumes(group.volumes, "");
  adopt_containers(group, map);
  if (group.image > Bytes()) {
    VolumeSpec image{.name = "image",
                     .size = std::max(group.image, 1_MiB),
                     .io = filling_workload(),
                     .is_image = true,
                     .where = map.where};
    if (!group.volumes.empty()) {
      image.storage = group.volumes.front().storage;
      image.media = group.volumes.front().media;
    }
    group.volumes.push_back(std::move(image));
  }
  return group;
}

const ParamTable& guest_params() { return guest_group_params(); }

}  // namespace iowatt::scenario
