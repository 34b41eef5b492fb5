// The data set of Dartois et al., "Investigating Machine Learning Algorithms for Modeling SSD I/O Performance for
// Container-based Virtualization".
#include <fmt/core.h>

#include "placement/learned/interference_features.h"
#include "placement/training_options.h"
#include "sim/profiling/profiling.h"
#include "sim/profiling/solo_run.h"
#include "workloads/catalog/catalog.h"
#include "workloads/generator/profiles.h"

namespace iowatt::profiling {
namespace {

/// Containers that run together. An empty name is a micro-benchmark.
struct ContainerGroup {
  std::string scenario;
  std::vector<std::string_view> applications;
};

std::vector<ContainerGroup> container_groups(const ContainerOptions& options) {
  std::vector<ContainerGroup> groups;
  for (std::uint32_t repeat = 0; repeat < options.repeats; ++repeat) {
    ContainerGroup all{"all"};
    for (const generator::Profile& profile : generator::application_profiles) {
      for (std::size_t count = 1; count <= 5; ++count)
        groups.push_back({count == 1 ? "alone" : "same", std::vector(count, profile.name)});
      for (const std::string_view earlier : all.applications) groups.push_back({"pair", {earlier, profile.name}});
      all.applications.push_back(profile.name);
    }
    groups.push_back(all);
  }
  for (std::uint32_t i = 0; i < options.micro; ++i)
    groups.push_back({"micro", std::vector<std::string_view>(1 + i % 6)});
  return groups;
}

/// The paper varies each application's users and threads and gives no rates, so depth and think time are drawn.
std::shared_ptr<const Workload> container_workload(std::string_view application) {
  const std::string pace = "iodepth: 1..32, thinktime: 20..20000";
  return load_workload(parse_yaml(
      application.empty() ? fmt::format("{{rw: randrw, vary: {{{}, bs: [4k, 8k, 16k, 64k, 128k, 512k], rwmixread: [0, "
                                        "0..100, 100], percentage_random: [0, 0..100, 100]}}}}",
                                        pace)
                          : fmt::format("{{profile: {}, vary: {{{}}}}}", application, pace),
      "the containers"));
}

/// Shrinks an SSD's capacity and cache with the window, so that it ages over as many windows as the real one would.
std::shared_ptr<const DriveModel> shrunk_drive(const ContainerOptions& options) {
  std::shared_ptr<const DriveModel> drive = load_drive(options.device);
  if (drive->sheet().kind != DriveKind::ssd) return drive;
  Node parameters = drive->parameters();
  const auto capacity = static_cast<double>(drive->sheet().capacity.value);
  const double factor = std::min(1.0, std::max(options.window / 10_s, 0x1p28 / capacity));
  for (const char* key : {"capacity", "slc_cache"}) {
    const auto size = static_cast<double>(Value<Bytes>::read(*parameters.find(key)).value);
    parameters.set(key, Node::scalar(fmt::format("{:.0f}MiB", size * factor / 0x1p20)));
  }
  return load_drive(parameters);
}

std::vector<std::string> container_columns() {
  std::vector<std::string> columns = {"scenario", "group", "application", "state"};
  for (const std::string& name : analysis::WindowFeatures::names()) columns.push_back(name);
  for (const std::string& name : learned::Neighbours::names(learned::Neighbours::View::predictive))
    columns.push_back(name);
  columns.insert(columns.end(), {"capacities_written", "alone_throughput", "throughput", "throughput_share"});
  return columns;
}

/// Groups take turns on one drive, which ages as they write.
class ContainerBench {
public:
  ContainerBench(std::shared_ptr<const DriveModel> drive, const ContainerOptions& options, Random random)
      : drive_(std::move(drive)), options_(options), random_(random) {
    io_model_->set_power(io_model_->add_drive(drive_, random_.fork("drive")), true);
  }

  void run(const ContainerGroup& group, std::size_t number, Table& rows) {
    std::vector<Tenant> tenants;
    for (const std::string_view application : group.applications) tenants.push_back(start(application));
    for (std::uint32_t window = 0; window < options_.windows; ++window) {
      const double written = io_model_->counters(0).host_bytes_written;
      now_ = io_model_->advance(now_ + options_.window);
      std::vector<analysis::ContainerWindow> seen;
      for (Tenant& tenant : tenants) seen.push_back(close_window(tenant));
      const std::vector<analysis::WindowFeatures> features = analysis::window_features(seen, options_.window, written);
      for (std::size_t i = 0; i < tenants.size(); ++i) {
        const std::string_view name = group.applications[i].empty() ? "micro" : group.applications[i];
        add_row(rows, {group.scenario, fmt::format("g{}", number), std::string(name), io_model_->counters(0).state},
                row_of(tenants, i, features[i], written));
      }
    }
    for (const Tenant& tenant : tenants) tenant.stream->stop();
  }

private:
  struct Tenant {
    learned::Fingerprint alone;
    std::shared_ptr<io::IoStream> stream;
    io::IoTally before;
  };

  Tenant start(std::string_view application) {
    const Bytes size = drive_->sheet().capacity / 6 / 4096 * 4096;
    const auto& workload = workloads_.emplace_back(container_workload(application));
    const StreamContext context{random_(), size, random_.fork(workloads_.size())};
    const SoloRun solo = run_alone(drive_, {"container", workload, context}, options_.window * 2);
    return {learned::fingerprint_of(solo, drive_->sheet()),
            io_model_->start({.workload = workload.get(),
                              .context = context,
                              .facts = workload->facts(context),
                              .start = now_,
                              .layout = {.targets = {{0, size.value * (workloads_.size() % 6)}}},
                              .counted = false})};
  }

  static analysis::ContainerWindow close_window(Tenant& tenant) {
    const io::IoTally got = tenant.stream->tally().since(tenant.before);
    tenant.before = tenant.stream->tally();
    return {.requests = {got.reads, got.writes},
            .bytes = {got.bytes_read, got.bytes_written},
            .random = {std::max(0.0, got.reads - got.sequential_reads),
                       std::max(0.0, got.writes - got.sequential + got.sequential_reads)}};
  }

  std::vector<double> row_of(const std::vector<Tenant>& tenants, std::size_t own,
                             const analysis::WindowFeatures& window, double written) const {
    learned::Neighbours others;
    for (std::size_t i = 0; i < tenants.size(); ++i) {
      if (i != own) others.add(tenants[i].alone);
    }
    std::vector<double> row(window.values.begin(), window.values.end());
    others.describe(learned::Neighbours::View::predictive, tenants[own].alone, row);
    const double alone = tenants[own].alone.bandwidth() / 1e6;
    row.insert(row.end(), {written / static_cast<double>(drive_->sheet().capacity.value), alone, window.throughput,
                           alone > 0 ? window.throughput / alone : 1});
    return row;
  }

  std::shared_ptr<const DriveModel> drive_;
  const ContainerOptions& options_;
  Random random_;
  std::vector<std::shared_ptr<const Workload>> workloads_;
  std::unique_ptr<io::IoModel> io_model_ = io::make_request_model();
  Duration now_;
};

Table run_containers(const ContainerOptions& options) {
  const std::shared_ptr<const DriveModel> drive = shrunk_drive(options);
  const std::vector<ContainerGroup> groups = container_groups(options);
  const RowIndices order = shuffled_indices(groups.size(), options.seed);
  // Each repeat has a new drive, and a share of the groups in a random order.
  return table_of_parts(container_columns(), options.repeats, [&](std::size_t part) {
    ContainerBench bench(drive, options, Random(options.seed).fork(part));
    Table rows;
    for (std::size_t i = part; i < order.size(); i += options.repeats) bench.run(groups[order[i]], order[i], rows);
    return rows;
  });
}

}  // namespace

Experiment containers_experiment() {
  return experiment_of("containers", "Six applications alone, alike, in pairs and all together on an ageing SSD",
                       container_experiment_params(), run_containers);
}

}  // namespace iowatt::profiling
