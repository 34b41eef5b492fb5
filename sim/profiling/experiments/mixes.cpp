// The training set of Jaliminche et al., "Enabling Multi-tenancy on SSDs with Accurate IO Interference Modeling".
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/strings.h"
#include "learn/parallel.h"
#include "placement/learned/interference_features.h"
#include "placement/training_options.h"
#include "sim/profiling/profiling.h"
#include "sim/profiling/solo_run.h"
#include "workloads/catalog/catalog.h"

namespace iowatt::profiling {
namespace {

/// Jobs that each take from about 1% to 30% of the drive, with bursts of a fraction of `length`.
std::shared_ptr<const Workload> usual_population(const DriveSheet& sheet, Duration length) {
  std::vector<std::string> sizes;
  for (const auto& [split, mean] : {std::pair("4k", 4.0),
                                    {"4k/50:8k/50", 6},
                                    {"6k", 6},
                                    {"16k", 16},
                                    {"18k", 18},
                                    {"4k/60:64k/40", 28},
                                    {"128k", 128}}) {
    const double peak = std::min(sheet.read_iops, sheet.read_bandwidth.value / 1024 / mean);
    sizes.push_back(
        fmt::format("{{bssplit: '{}', rate: {:.0f}..{:.0f}}}", split, std::ceil(0.01 * peak), std::ceil(0.3 * peak)));
  }
  const std::string burst =
      fmt::format("{:.0f}us..{:.0f}us", to_microseconds(length) / 20, to_microseconds(length) / 5);
  return load_workload(parse_yaml(
      fmt::format(
          "{{rw: randrw, size: {}, time_based: true, rate_process: poisson, vary: {{sizes: [{}], rwmixread: 0..100, "
          "percentage_random: 0..100, iodepth: 1..64, blockalign: [4k, 4k, 512], "
          "bursts: [{{}}, {{arrivals: on-off, on_time: {}, off_time: {}, phase: random}}]}}}}",
          sheet.kind == DriveKind::ssd ? "64m" : "100%", join(sizes, ", "), burst, burst),
      "the usual workloads"));
}

struct PoolEntry {
  io::DriveJob job;
  learned::Fingerprint alone;
};

constexpr std::array mix_views = {learned::Neighbours::View::gray_box, learned::Neighbours::View::weighted_mean};
constexpr std::array mix_statistics = {std::pair("mean", 0.0), std::pair("p90", 0.9), std::pair("p95", 0.95),
                                       std::pair("p99", 0.99)};

std::vector<std::string> mix_columns() {
  std::vector<std::string> columns = {"mix", "workload"};
  for (const auto view : mix_views) std::ranges::copy(learned::Neighbours::names(view), std::back_inserter(columns));
  columns.insert(columns.end(), {"alone_mb_per_s", "mb_per_s", "bandwidth_share"});
  for (const auto& [name, share] : mix_statistics) {
    columns.push_back(fmt::format("{}_us", name));
    for (const auto view : mix_views) columns.push_back(learned::Neighbours::latency_target(view, name));
  }
  return columns;
}

std::vector<double> mix_row(const io::JobOutcome& job, const learned::Fingerprint& alone,
                            const learned::Neighbours& others, Duration length) {
  std::vector<double> row;
  for (const auto view : mix_views) others.describe(view, alone, row);
  const double bandwidth = job.tally.bytes() / to_seconds(length);
  row.insert(row.end(), {alone.bandwidth() / 1e6, bandwidth / 1e6, bandwidth / alone.bandwidth()});
  for (const auto& [name, share] : mix_statistics) {
    const Duration latency = share > 0 ? job.latencies.quantile(share) : job.tally.mean_latency();
    // A workload that got nothing through waited for the whole run.
    const double microseconds = to_microseconds(job.tally.completed > 0 ? std::max(latency, 1_ns) : length);
    row.push_back(microseconds);
    for (const auto view : mix_views)
      row.push_back(std::log(microseconds / learned::Neighbours::reference_latency_us(view, alone, row)));
  }
  return row;
}

std::vector<PoolEntry> draw_pool(MixOptions options, const std::shared_ptr<const DriveModel>& drive) {
  if (options.workloads.empty()) options.workloads = {usual_population(drive->sheet(), options.length)};
  std::vector<PoolEntry> pool(options.pool);
  for_each_in_parallel(pool.size(), [&](std::size_t i) {
    Random random = Random(options.seed).fork("workloads").fork(i);
    // Far beyond the instances that a scenario's guests take.
    const std::size_t instance = (std::size_t{1} << 32) + random.below(std::size_t{1} << 32);
    pool[i].job = {.name = fmt::format("w{}", i),
                   .workload = options.workloads[i % options.workloads.size()],
                   .context = {instance, drive->sheet().capacity / options.most, random},
                   .fit = Fit::wrap};
    pool[i].alone = learned::fingerprint_of(run_alone(drive, pool[i].job, options.length), drive->sheet());
  });
  std::erase_if(pool, [](const PoolEntry& entry) { return entry.alone.bandwidth() == 0; });
  if (pool.size() < options.fewest)
    throw InputError("too few of the workloads complete any I/O: give a greater 'length'");
  return pool;
}

Table run_mix(std::size_t number, const std::vector<PoolEntry>& pool, const MixOptions& options,
              const std::shared_ptr<const DriveModel>& drive) {
  Random random = Random(options.seed).fork("mixes").fork(number);
  RowIndices members = shuffled_indices(pool.size(), random());
  members.resize(std::min<std::size_t>(pool.size(), options.fewest + random.below(options.most - options.fewest + 1)));
  io::DriveRun run{.drive = drive, .random = random.fork("drive"), .duration = options.length};
  for (const std::uint32_t member : members) {
    io::DriveJob job = pool[member].job;
    job.base = job.context.volume_size / 4096 * 4096 * run.jobs.size();
    run.jobs.push_back(std::move(job));
  }
  const io::DriveOutcome outcome = io::run_on_drive(run);

  Table rows;
  for (std::size_t i = 0; i < members.size(); ++i) {
    const PoolEntry& own = pool[members[i]];
    learned::Neighbours others;
    for (const std::uint32_t member : members) {
      if (member != members[i]) others.add(pool[member].alone);
    }
    add_row(rows, {fmt::format("m{}", number), own.job.name},
            mix_row(outcome.jobs[i], own.alone, others, options.length));
  }
  return rows;
}

Table run_mixes(const MixOptions& options) {
  if (options.fewest > options.most) throw InputError("'fewest' is more than 'most'");
  const std::shared_ptr<const DriveModel> drive = load_drive(options.device);
  const std::vector<PoolEntry> pool = draw_pool(options, drive);
  return table_of_parts(mix_columns(), options.mixes, [&](std::size_t i) { return run_mix(i, pool, options, drive); });
}

}  // namespace

Experiment mixes_experiment() {
  Experiment experiment =
      experiment_of("mixes", "Random mixes of workloads on a drive, with gray-box features", mix_params(), run_mixes);
  experiment.inputs = [](const Node& options) {
    std::vector<std::string> files;
    for (const auto& workload : mix_params().read(options).workloads)
      std::ranges::copy(workload->files(), std::back_inserter(files));
    return files;
  };
  return experiment;
}

}  // namespace iowatt::profiling
