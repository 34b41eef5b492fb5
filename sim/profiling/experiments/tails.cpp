// The latencies of random tenants that share a drive, against a queueing estimate. io-aware learns from it.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "placement/io_aware/cost/contention.h"
#include "placement/io_aware/tail_options.h"
#include "sim/io/single_drive.h"
#include "sim/profiling/profiling.h"
#include "workloads/catalog/catalog.h"

namespace iowatt::profiling {
namespace {

/// A tenant with fewer requests has no 99th percentile to speak of.
constexpr double least_tail_requests = 300;

double log_uniform(Random& random, double low, double high) { return low * std::pow(high / low, random.uniform()); }

template <class Choices>
auto one_of(Random& random, const Choices& choices) {
  return choices[random.below(choices.size())];
}

/// One in eight is a closed loop. The others take `load` of the drive, by its data sheet.
io_aware::Tenant draw_tenant(Random& random, const Device& device, Bytes size, double load) {
  IoRates rates{.iops = 1,
                .read_share = one_of(random, std::array{0.0, 0.1, 0.3, 0.5, 0.7, 0.85, 1.0}),
                .sequential_share = one_of(random, std::array{0.0, 0.0, 0.1, 0.3, 0.65, 0.9, 1.0})};
  rates.read_size = rates.write_size = 1024 * one_of(random, std::array{4, 4, 8, 8, 16, 16, 32, 64, 128, 512, 1024});
  rates.iops = load / estimate(rates, device).load;
  if (random.below(8) == 0) {
    rates.depth = one_of(random, std::array{1U, 2U, 4U, 8U, 32U});
    rates.iops = std::numeric_limits<double>::infinity();
  }
  return {rates, size, device};
}

std::shared_ptr<const Workload> tenant_workload(const IoRates& rates) {
  const std::string pace = rates.depth > 0 ? fmt::format("iodepth: {}", rates.depth)
                                           : fmt::format("rate: {}, arrivals: poisson", rates.iops);
  return load_workload(
      parse_yaml(fmt::format("{{rw: randrw, rwmixread: {:.0f}, percentage_random: {:.0f}, bs: {:.0f}, {}}}",
                             100 * rates.read_share, 100 * (1 - rates.sequential_share), rates.read_size, pace),
                 "the mix"));
}

Table tails_of_mix(const std::shared_ptr<const DriveModel>& drive, const io_aware::TailOptions& options,
                   std::size_t mix) {
  Random random = Random(options.seed).fork(mix);
  const Device device{.capacity = drive->sheet().capacity, .sheet = &drive->sheet()};
  const std::size_t count = one_of(random, std::array{1U, 1U, 2U, 2U, 3U, 4U, 6U});
  const double load = mix % 2 == 0 ? log_uniform(random, 0.002, 1) : 0.05 + 0.85 * random.uniform();
  const Bytes size = device.sheet->capacity / (1_MiB).value /
                     static_cast<std::uint64_t>(static_cast<double>(count) * log_uniform(random, 1, 30)) *
                     (1_MiB).value;
  io::DriveRun run{.drive = drive, .random = random.fork("drive")};
  std::vector<io_aware::Tenant> tenants;
  io_aware::Contention contention;
  double iops = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const io_aware::Tenant& tenant = tenants.emplace_back(
        draw_tenant(random, device, size, load / static_cast<double>(count) * log_uniform(random, 0.3, 2)));
    contention.add(tenant);
    // Large requests cost more to simulate.
    iops += tenant.alone.iops * std::max(1.0, tenant.rates.read_size / 65536);
    run.jobs.push_back({"tenant", tenant_workload(tenant.rates), {i, size, random.fork(i)}, size * i});
  }
  // io-aware needs no model to know that a backlog grows.
  if (contention.open_load() >= 1) return {};
  run.duration = from_seconds(options.requests / iops);
  const io::DriveOutcome outcome = io::run_on_drive(run);
  Table rows;
  for (std::size_t i = 0; i < count; ++i) {
    const io::JobOutcome& job = outcome.jobs[i];
    if (job.tally.completed < least_tail_requests) continue;
    const io_aware::Contention::Features features = contention.features(tenants[i]);
    std::vector<double> numbers(features.begin(), features.end());
    const double estimated = contention.latency_s(tenants[i]);
    for (const Duration latency : {job.latencies.mean(), job.latencies.quantile(0.99)}) {
      numbers.insert(numbers.end(),
                     {to_microseconds(latency), std::log(to_seconds(std::max(latency, 1_ns)) / estimated)});
    }
    add_row(rows, {std::to_string(mix)}, numbers);
  }
  return rows;
}

Table run_tails(const io_aware::TailOptions& options) {
  const std::shared_ptr<const DriveModel> drive = load_drive(options.device);
  std::vector<std::string> columns = {"mix"};
  columns.insert(columns.end(), io_aware::Contention::feature_names.begin(), io_aware::Contention::feature_names.end());
  columns.insert(columns.end(), {"mean_us", "log_mean_ratio", "p99_us", "log_p99_ratio"});
  return table_of_parts(std::move(columns), options.mixes,
                        [&](std::size_t mix) { return tails_of_mix(drive, options, mix); });
}

}  // namespace

Experiment tails_experiment() {
  return experiment_of("tails", "The mean and p99 latency of tenants that share a drive, against a queueing estimate",
                       io_aware::tail_params(), run_tails);
}

}  // namespace iowatt::profiling
