#include "sim/scenario/storage_spec.h"

#include <fmt/core.h>

#include "core/strings.h"
#include "sim/scenario/guest_spec.h"

namespace iowatt::scenario {
namespace {

constexpr Bytes raid_chunk = 256_KiB;
constexpr Bytes pool_object = 4_MiB;
constexpr Bytes erasure_unit = 4_KiB;

// docs/models/storage.md has the sources of these two.
constexpr Duration pool_latency = 350_us;
constexpr Duration pool_cpu_time = 333_us;

Striping raid_striping(const Node& level_node, std::uint32_t drives, Bytes chunk) {
  const std::string& level = level_node.as_text();
  const auto need = [&](std::uint32_t least) {
    if (drives < least)
      level_node.fail(fmt::format("RAID {} needs {} drives or more, and has {}", level, least, drives));
  };
  if (level == "0") return {.unit = chunk};
  if (drives > 256) level_node.fail(fmt::format("a RAID set of {} drives is over the limit of 256", drives));
  if (level == "1") return need(2), Striping{1, drives - 1, chunk};
  if (level == "5") return need(3), Striping{drives - 1, 1, chunk};
  if (level == "6") return need(4), Striping{drives - 2, 2, chunk};
  if (level != "10") level_node.fail(fmt::format("{} is none of the RAID levels 0, 1, 10, 5 and 6", quoted(level)));
  if (drives % 2 == 1) level_node.fail(fmt::format("RAID 10 needs an even number of drives, and has {}", drives));
  return need(4), Striping{1, 1, chunk};
}

/// As in Ceph, an object is dealt out to its data chunks 4 KiB at a time.
Striping erasure_striping(const Node& code, Bytes object) {
  const std::string& text = code.as_text();
  const std::size_t plus = text.find('+');
  if (plus == std::string::npos)
    code.fail(fmt::format("{} is no erasure code: write data and parity chunks, such as 4+2", quoted(text)));
  const auto count = [&](std::string_view part, double least) {
    return Value<std::uint32_t>::read(Node::scalar(std::string(trim(part)), code.where), between(least, 64));
  };
  Striping striping{count(text.substr(0, plus), 2), count(text.substr(plus + 1), 1), erasure_unit};
  striping.rows = object.value / (erasure_unit.value * striping.data);
  if (striping.rows == 0) code.fail(fmt::format("a 'chunk' of {} is too small for this code", rounded(object)));
  return striping;
}

/// A store as it is written.
struct StoreKeys {
  StoreSpec store;
  std::optional<std::uint32_t> replicas;
  std::optional<Bytes> chunk;
  Bandwidth rebuild_rate = Striping().rebuild_rate;
  std::vector<Watts> power = std::vector<Watts>(1);
  std::optional<Duration> latency;
  std::optional<Duration> cpu_time;
};

const Params<StoreKeys>& store_key_params() {
  using S = StoreSpec;
  using K = StoreKeys;
  const auto read_later = [](K&, const Node&) {};
  static const auto plain =
      Params<S>()
          .add("name", &S::name, "Name for volumes and results. Its nodes are NAME-0, NAME-1 and so on")
          .required()
          .choice("kind", &S::kind, "An array stripes volumes; a pool hashes objects to nodes, as RADOS does",
                  {"array", "pool"})
          .custom("device", "text or map", "The model of its drives",
                  [](S& store, const Node& node) { store.device = load_drive(node); })
          .required()
          .add("nodes", &S::nodes, "Its servers", between(1, 10'000))
          .add("drives", &S::drives, "Drives in each", between(1, 1'000))
          .add("racks", &S::racks,
               "Racks of its own, NAME-rack-0 and so on. A pool keeps an object's parts in different ones",
               between(0, 10'000))
          .add("link", &S::link, "Bandwidth of each node's link", at_least(1e3))
          .add("cores", &S::cores, "Cores of each node", between(1, 10'000));
  static const auto params =
      Params<K>()
          .include(&K::store, plain)
          .custom("raid", "integer", "The RAID level of an array: 0, 1, 10, 5 or 6. Default: 0", read_later)
          .add("replicas", &K::replicas, "Copies of each object of a pool, on different nodes. Default: 2",
               between(1, 16))
          .custom("erasure", "text", "In place of replicas: data and parity chunks of each object, such as 4+2",
                  read_later)
          .add("chunk", &K::chunk, "Size of a stripe unit or an object. Default: 256KiB or 4MiB", between(4_KiB, 1_GiB))
          .add("rebuild_rate", &K::rebuild_rate, "Most bytes a second at which lost copies are written again",
               at_least(1e3))
          .add("power", &K::power, "Power of each node without its drives, or [IDLE, BUSY] to follow its cores' load")
          .add("latency", &K::latency, "What its software adds to a request. Default: 350us for a pool, 0 for an array",
               between(0_s, 10_s))
          .add("cpu_time", &K::cpu_time,
               "A node's CPU time for an operation on a drive. Default: 333us for a pool, 0 for an array",
               between(0_s, 1_s));
  return params;
}

Striping pool_striping(const StoreKeys& keys, const Node& node) {
  const StoreSpec& store = keys.store;
  const Node* code = node.find("erasure");
  if (const Node* raid = node.find("raid")) raid->fail("a pool has no 'raid': give it 'replicas' or 'erasure'");
  if (code != nullptr && keys.replicas) code->fail("a pool has either 'replicas' or 'erasure'");
  const Bytes object = keys.chunk.value_or(pool_object);
  const Striping striping =
      code != nullptr ? erasure_striping(*code, object) : Striping{1, keys.replicas.value_or(2) - 1, object};
  const std::string parts = fmt::format("{} {}", striping.width(), code != nullptr ? "chunks" : "replicas");
  if (striping.width() > store.nodes) node.fail(fmt::format("{} need {} 'nodes' or more", parts, striping.width()));
  if (store.racks > 0 && striping.width() > store.racks)
    node.fail(fmt::format("{} need {} 'racks' or more", parts, striping.width()));
  return striping;
}

Striping array_striping(const StoreKeys& keys, const Node& node) {
  for (const char* key : {"replicas", "erasure"}) {
    if (node.find(key) != nullptr) node.fail(fmt::format("an array has no '{}': write 'kind: pool'", key));
  }
  const Node* raid = node.find("raid");
  return raid_striping(raid != nullptr ? *raid : Node::scalar("0"), keys.store.nodes * keys.store.drives,
                       keys.chunk.value_or(raid_chunk));
}

}  // namespace

std::vector<LocalDevice> read_local_devices(const Node& node) {
  const Node* count = node.find("count");
  const Node* raid = node.find("raid");
  const Node* chunk = node.find("chunk");
  const Node* rate = node.find("rebuild_rate");
  const std::uint32_t drives = count != nullptr ? Value<std::uint32_t>::read(*count, between(1, 10'000)) : 1;
  LocalDevice device{load_drive(
      node.is_map() ? node.without("count").without("raid").without("chunk").without("rebuild_rate") : node)};
  if (raid == nullptr) {
    for (const Node* key : {chunk, rate}) {
      if (key != nullptr) key->fail(fmt::format("{} is for a set of drives: add 'raid'", quoted(key->key)));
    }
    return std::vector<LocalDevice>(drives, device);
  }
  device.drives = drives;
  device.striping =
      raid_striping(*raid, drives, chunk != nullptr ? Value<Bytes>::read(*chunk, between(4_KiB, 1_GiB)) : raid_chunk);
  if (rate != nullptr) device.striping.rebuild_rate = Value<Bandwidth>::read(*rate, at_least(1e3));
  if (device.striping.unit > device.model->sheet().capacity) node.fail("a chunk is larger than a drive");
  return {device};
}

StoreSpec read_store(const Node& node) {
  const StoreKeys keys = store_key_params().read(node);
  StoreSpec store = keys.store;
  store.where = node.where;
  check_name(store.name, node.where);
  if (store.name == "local" || store.name == "mirrored" || store.name == "shared") {
    node.fail(fmt::format("{} is a class of storage: give the store another name", quoted(store.name)));
  }
  if (store.racks > 0 && store.nodes % store.racks != 0)
    node.fail(fmt::format("{} nodes do not go evenly into {} racks", store.nodes, store.racks));
  const bool pool = store.kind == StoreSpec::Kind::pool;
  store.striping = pool ? pool_striping(keys, node) : array_striping(keys, node);
  store.striping.rebuild_rate = keys.rebuild_rate;
  store.latency = keys.latency.value_or(pool ? pool_latency : Duration());
  store.cpu_time = keys.cpu_time.value_or(pool ? pool_cpu_time : Duration());
  if (store.striping.share() > store.device->sheet().capacity) node.fail("a chunk is larger than a drive");
  if (keys.power.empty() || keys.power.size() > 2) node.find("power")->fail("give one power, or two: [IDLE, BUSY]");
  store.idle_power = keys.power.front();
  store.busy_power = keys.power.back();
  if (store.busy_power < store.idle_power) node.find("power")->fail("a busy node cannot draw less than an idle one");
  if (store.busy_power > store.idle_power && store.cpu_time == Duration())
    node.fail("its nodes are never busy: give it a 'cpu_time', or one 'power'");
  return store;
}

const ParamTable& store_params() { return store_key_params(); }

}  // namespace iowatt::scenario
