// The profiling grid of Mytilinis et al., "I/O Performance Modeling for Big Data Applications over Cloud
// Infrastructures".
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "core/limits.h"
#include "sim/io/io_model.h"
#include "sim/profiling/profiling.h"
#include "workloads/catalog/catalog.h"

namespace iowatt::profiling {
namespace {

constexpr Bytes backend_request = 1_MiB;
constexpr Bytes backend_object = 4_MiB;
constexpr std::uint32_t backend_replicas = 2;
/// Skewed reads of more than this shrink to it with the page cache, which keeps their hit rate at a small cost.
constexpr Bytes most_cached_data = 256_MiB;

struct BackEndOptions {
  enum class Storage { mirrored, object } storage = Storage::mirrored;
  Node device = Node::scalar("seagate-st1000dm003");
  std::uint32_t hosts = 8;
  std::uint32_t nodes = 8;
  std::optional<Bandwidth> link;
  Duration latency = 50_us;
  Bytes page_cache = 1536_MiB;
  std::vector<std::uint32_t> vms = {1, 2, 4, 8, 16};
  std::vector<std::uint32_t> clients = {1, 2, 4};
  std::vector<std::uint32_t> skews = {50, 70, 90};
  std::vector<Bytes> sizes = {64_MiB, 256_MiB, 1_GiB, 4_GiB};
  std::uint64_t seed = 1;
};

const Params<BackEndOptions>& backend_params() {
  using B = BackEndOptions;
  static const auto params =
      Params<B>()
          .choice("storage", &B::storage, "Each host's drive mirrored to another's, or a pool of objects",
                  {"mirrored", "object"})
          .custom("device", "text or map", "The drive (seagate-st1000dm003)",
                  [](B& b, const Node& node) { b.device = node; })
          .add("hosts", &B::hosts, "Hosts, which take the VMs in turn (8)", between(2, 1000))
          .add("nodes", &B::nodes, "Servers of the pool, with a drive each (8)", between(2, 1000))
          .add("link", &B::link, "Each host's link (1Gbit/s mirrored, 3Gbit/s to the pool)", at_least(1e5))
          .add("latency", &B::latency, "Latency of each link (50us)", between(0_s, 1_s))
          .add("page_cache", &B::page_cache, "Each VM's page cache (1536MiB)", between(0_B, 1024_GiB))
          .add("vms", &B::vms, "Numbers of VMs (1,2,4,8,16)", between(1, 256))
          .add("clients", &B::clients, "Numbers of clients in each VM (1,2,4)", between(1, 16))
          .add("skews", &B::skews, "Beside sequential access: X% of requests on 100-X% of the data (50,70,90)",
               between(50, 99))
          .add("sizes", &B::sizes, "Data that each VM moves (64MiB,256MiB,1GiB,4GiB)", between(16_MiB, 1024_GiB))
          .add("seed", &B::seed, "Seed of the draws (1)");
  return params;
}

struct GridPoint {
  std::uint32_t vms;
  bool writes;
  bool remote;         ///< The data lies with another VM.
  std::uint32_t skew;  ///< 0 is sequential.
  std::uint32_t clients;
  Bytes size;
};

std::vector<GridPoint> backend_grid(const BackEndOptions& options) {
  std::vector<std::uint32_t> skews = options.skews;
  skews.insert(skews.begin(), 0);
  std::vector<GridPoint> grid;
  for (const std::uint32_t vms : options.vms) {
    for (const unsigned kind : {0U, 1U, 2U, 3U}) {
      for (const std::uint32_t skew : skews) {
        for (const std::uint32_t clients : options.clients) {
          for (const Bytes size : options.sizes)
            grid.push_back({vms, kind / 2 == 1, kind % 2 == 1, skew, clients, size});
        }
      }
    }
  }
  return grid;
}

/// One point of the grid, run on drives of its own.
class BackEndBench {
public:
  BackEndBench(const BackEndOptions& options, const std::shared_ptr<const DriveModel>& drive, const GridPoint& point)
      : options_(options),
        point_(point),
        pooled_(options.storage == BackEndOptions::Storage::object),
        free_from_(pooled_ ? options.nodes : options.hosts),
        capacity_(drive->sheet().capacity) {
    const Duration latency = options.latency * (pooled_ && point.remote ? 2 : 1);
    for (std::uint32_t host = 0; host < options.hosts; ++host) network_.add_site(link(), latency);
    const Site pool = network_.add_site(Bandwidth(io::Cap::unlimited), latency);
    for (std::uint32_t i = 0; i < free_from_.size(); ++i)
      io_model_->set_power(io_model_->add_drive(drive, random_.fork(i), pooled_ ? pool : i), true);
  }

  /// MB/s of a VM, until the last one is done.
  double throughput() {
    const bool cached = !point_.writes && point_.skew > 0;
    const double shrink = cached ? std::min(1.0, most_cached_data / point_.size) : 1;
    // Sequential clients each have a part of the data; skewed ones share all of it, and so are one deeper stream.
    const std::uint32_t streams = point_.skew == 0 ? point_.clients : 1;
    const Bytes size = (cached ? std::min(point_.size, most_cached_data) : point_.size) / streams /
                       backend_request.value * backend_request.value;
    const auto workload = workload_of(size, point_.clients / streams);
    for (std::uint32_t i = 0; i < point_.vms * streams; ++i) {
      const std::uint32_t host = i / streams % options_.hosts;
      const StreamContext context{i, size, random_.fork("streams").fork(i)};
      streams_.push_back(io_model_->start(
          {.workload = workload.get(),
           .context = context,
           .facts = workload->facts(context),
           .host = host,
           .layout = pooled_ ? pool_layout(size, i) : mirrored_layout(size, host),
           .page_cache =
               Bytes(cached ? static_cast<std::uint64_t>(shrink * static_cast<double>(options_.page_cache.value)) : 0),
           .watched = true}));
    }
    for (std::size_t ended = 0; ended < streams_.size() && io_model_->advance(never) != never;)
      ended += io_model_->take_ended().size();
    const Duration end = io_model_->now();
    if (end == never) throw RunError("the run has stalled: requests wait, and nothing will serve them");
    return static_cast<double>(size.value) * streams / 1e6 / to_seconds(end);
  }

private:
  std::shared_ptr<const Workload> workload_of(Bytes size, std::uint32_t depth) const {
    const std::string skew = fmt::format(", random_distribution: 'zoned:{}/{}'", point_.skew, 100 - point_.skew);
    return load_workload(parse_yaml(fmt::format("{{rw: {}{}, bs: {}, size: {}, iodepth: {}{}}}",
                                                point_.skew > 0 ? "rand" : "", point_.writes ? "write" : "read",
                                                backend_request.value, size.value, depth, point_.skew > 0 ? skew : ""),
                                    "the grid"));
  }

  /// What another VM fetches from the pool and passes on crosses its link twice.
  Bandwidth link() const {
    return options_.link.value_or(Bandwidth(pooled_ ? 375e6 : 125e6)) / (pooled_ && point_.remote ? 2 : 1);
  }

  Layout::Target take(DriveIndex drive, Bytes size) {
    if ((free_from_[drive] += size) > capacity_)
      throw InputError("the data does not fit the drives: give smaller 'sizes'");
    return {drive, (free_from_[drive] - size).value};
  }

  /// Remote data lies with a VM of the next host.
  Layout mirrored_layout(Bytes size, std::uint32_t host) {
    const std::uint32_t owner = (host + (point_.remote ? 1 : 0)) % options_.hosts;
    return {.targets = {take(owner, size)},
            .mirror = std::make_shared<Layout>(Layout{{take((owner + options_.hosts / 2) % options_.hosts, size)}})};
  }

  Layout pool_layout(Bytes size, std::uint32_t stream) {
    Layout layout{.table = table_,
                  .unit = backend_object.value,
                  .salt = random_.fork("objects").fork(stream)(),
                  .slots = (size.value / backend_object.value + 1) * backend_replicas / options_.nodes + 1};
    for (DriveIndex drive = 0; drive < options_.nodes; ++drive)
      layout.targets.push_back(take(drive, backend_object * layout.slots));
    return layout;
  }

  const BackEndOptions& options_;
  GridPoint point_;
  bool pooled_;
  std::vector<Bytes> free_from_;  ///< On each drive.
  Bytes capacity_;
  Random random_{options_.seed};
  std::shared_ptr<const StripeTable> table_ =
      std::make_shared<StripeTable>(StripeTable::spread(options_.nodes, 1, backend_replicas));
  io::StarNetwork network_;
  std::unique_ptr<io::IoModel> io_model_ = io::make_request_model(&network_);
  std::vector<std::shared_ptr<io::IoStream>> streams_;
};

Table run_backends(const BackEndOptions& options) {
  const std::shared_ptr<const DriveModel> drive = load_drive(options.device);
  const std::size_t points =
      4 * options.vms.size() * (options.skews.size() + 1) * options.clients.size() * options.sizes.size();
  if (points == 0 || points > limits::runs)
    throw InputError(fmt::format("the grid needs from 1 to the limit of {} points", limits::runs));
  const std::vector<GridPoint> grid = backend_grid(options);
  return table_of_parts({"operation", "locality", "skew", "vms", "clients", "size_mib", "throughput"}, grid.size(),
                        [&](std::size_t i) {
                          const GridPoint& point = grid[i];
                          Table row;
                          add_row(row, {point.writes ? "write" : "read", point.remote ? "remote" : "local"},
                                  std::array<double, 5>{static_cast<double>(point.skew), static_cast<double>(point.vms),
                                                        static_cast<double>(point.clients), point.size / 1_MiB,
                                                        BackEndBench(options, drive, point).throughput()});
                          return row;
                        });
}

}  // namespace

Experiment backends_experiment() {
  return experiment_of("backends", "The throughput of VMs over mirrored or object storage, on a grid of workloads",
                       backend_params(), run_backends);
}

}  // namespace iowatt::profiling
