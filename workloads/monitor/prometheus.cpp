#include "workloads/monitor/prometheus.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "core/strings.h"

namespace iowatt::monitor {
namespace {

using Labels = PrometheusAnswers::Labels;
using Points = std::vector<PrometheusAnswers::Point>;

/// The requests of reads and of writes, and then their bytes: by node_exporter, and by cAdvisor.
constexpr std::array<std::array<std::string_view, 4>, 2> disk_metrics = {
    {{"node_disk_reads_completed_total", "node_disk_writes_completed_total", "node_disk_read_bytes_total",
      "node_disk_written_bytes_total"},
     {"container_fs_reads_total", "container_fs_writes_total", "container_fs_reads_bytes_total",
      "container_fs_writes_bytes_total"}}};

std::string label(const Labels& labels, std::string_view name) {
  const auto found = labels.find(name);
  return found == labels.end() ? "" : found->second;
}

/// Empty for the series of a pod or of another group, which counts its containers again.
std::string container_of(const Labels& labels) {
  std::vector<std::string> parts = {label(labels, "namespace"), label(labels, "pod") + label(labels, "pod_name"),
                                    label(labels, "container")};
  if (parts.back().empty()) parts.back() = label(labels, "container_name");
  if (parts.back().empty() && parts[1].empty()) return label(labels, "name");  // Docker's, outside of Kubernetes.
  if (parts.back().empty() || parts.back() == "POD") return "";
  std::erase(parts, "");
  return join(parts, "/");
}

/// The rates of several counters, summed into four figures.
class CounterSums {
public:
  using Figures = std::array<double, 4>;

  /// `presence` is a figure that counts the series that have points at the time.
  void add(const Points& points, std::size_t figure, std::optional<std::size_t> presence = {}) {
    counters_.push_back({&points, figure, presence});
  }

  /// Calls `visit` with each stretch between two points, and its figures.
  template <class Visit>
  void for_each(const Visit& visit) const {
    std::vector<Duration> times;
    for (const Counter& counter : counters_) {
      for (const auto& point : *counter.points) times.push_back(point.time);
    }
    std::ranges::sort(times);
    times.erase(std::unique(times.begin(), times.end()), times.end());
    std::vector<Figures> sums(times.size());
    for (const auto& [points, figure, presence] : counters_) {
      auto at = static_cast<std::size_t>(std::ranges::lower_bound(times, points->front().time) - times.begin());
      for (std::size_t i = 1; i < points->size(); ++i) {
        const auto [before, now] = std::pair((*points)[i - 1], (*points)[i]);
        // A counter that falls has started again from 0.
        const double rise = std::max(0.0, now.value < before.value ? now.value : now.value - before.value);
        for (; times[at] < now.time; ++at) {
          sums[at][figure] += rise / to_seconds(now.time - before.time);
          if (presence) sums[at][*presence] += 1;
        }
      }
    }
    for (std::size_t i = 1; i < times.size(); ++i) visit(times[i - 1], times[i], sums[i - 1]);
  }

private:
  struct Counter {
    const Points* points;
    std::size_t figure;
    std::optional<std::size_t> presence;
  };
  std::vector<Counter> counters_;
};

Capture empty_capture(const PrometheusAnswers& answers) {
  Capture capture{.file = answers.file, .start = never, .dated = true};
  for (const auto& [labels, points] : answers.series) {
    capture.start = std::min(capture.start, points.front().time);
    capture.end = std::max(capture.end, points.back().time);
  }
  if (capture.start >= capture.end) throw InputError({answers.file}, "the series need two points or more");
  return capture;
}

/// Two jobs that scrape one target give each series twice, and a sum of both would be twice too high.
void check_one_source(const PrometheusAnswers& answers) {
  std::set<Labels> seen;
  for (const auto& entry : answers.series) {
    Labels labels = entry.first;
    for (const char* source : {"job", "service", "endpoint", "metrics_path", "prometheus", "prometheus_replica"})
      labels.erase(source);
    if (seen.insert(labels).second) continue;
    throw InputError({answers.file}, fmt::format("{} was scraped twice over: choose one job in the query",
                                                 quoted(label(labels, "__name__"))));
  }
}

struct DiskCounter {
  const Points* points;
  std::size_t figure;
};
using CountersByDevice = std::map<std::string, std::vector<DiskCounter>>;

DiskLog disk_log(std::string name, const CounterSums& sums, const std::array<bool, 4>& known, Bytes request_size) {
  DiskLog log{std::move(name)};
  const auto size = static_cast<double>(request_size.value);
  sums.for_each([&](Duration start, Duration end, const CounterSums::Figures& figures) {
    DiskSample& sample = log.samples.emplace_back(DiskSample{start, end});
    for (std::size_t side = 0; side < 2; ++side) {
      sample.requests[side] = known[side] ? figures[side] : figures[2 + side] / size;
      sample.bytes[side] = known[2 + side] ? figures[2 + side] : figures[side] * size;
    }
  });
  return log;
}

void warn_of_missing_metrics(const std::string& file, std::size_t source, const std::array<bool, 4>& known,
                             Bytes size) {
  for (std::size_t figure = 0; figure < 4; ++figure) {
    if (known[figure]) continue;
    warn(fmt::format("{}: no file has {}, so {}", printable(file), disk_metrics[source][figure],
                     known[figure ^ 2] ? "requests are taken to have " + to_text(size)
                                       : fmt::format("there are no {}", figure % 2 == 0 ? "reads" : "writes")));
  }
}

/// The figures of a machine's CPUs.
enum CpuFigure : std::size_t { seconds_idle, seconds_waiting, seconds_busy, cpus_present };

/// Without `idle`, the busy modes are all that was queried.
Samples machine_load(const CounterSums& sums, double cpus) {
  Samples load{.unit = CpuUnit::share};
  sums.for_each([&](Duration start, Duration end, const CounterSums::Figures& figures) {
    const double resting = figures[seconds_idle] + figures[seconds_waiting];
    load.times.push_back(start);
    load.values.push_back(std::clamp(
        figures[cpus_present] > 0 ? 1 - resting / figures[cpus_present] : figures[seconds_busy] / cpus, 0.0, 1.0));
    load.end = end;
  });
  return load;
}

/// A container takes no CPU before its first point, or after its last.
Samples container_load(const CounterSums& sums, const Capture& whole) {
  Samples load{.end = whole.start, .unit = CpuUnit::cores};
  const auto add = [&](Duration end, double cores) {
    if (end == load.end) return;
    load.times.push_back(std::exchange(load.end, end));
    load.values.push_back(cores);
  };
  sums.for_each([&](Duration start, Duration end, const CounterSums::Figures& figures) {
    add(start, 0);
    add(end, figures[seconds_busy]);
  });
  add(whole.end, 0);
  return load;
}

std::vector<Samples> cpu_loads(const PrometheusAnswers& answers) {
  std::map<std::string, CounterSums> owners;
  std::map<std::string, std::set<std::string>> cpus_of_machines;
  for (const auto& [labels, points] : answers.series) {
    const std::string metric = label(labels, "__name__");
    const std::string mode = label(labels, "mode");
    if (metric == "container_cpu_usage_seconds_total" && !container_of(labels).empty())
      owners[container_of(labels)].add(points, seconds_busy);
    if (metric != "node_cpu_seconds_total") continue;
    const std::string machine = label(labels, "instance");
    cpus_of_machines[machine].insert(label(labels, "cpu"));
    mode == "idle" ? owners[machine].add(points, seconds_idle, cpus_present)
                   : owners[machine].add(points, mode == "iowait" ? seconds_waiting : seconds_busy);
  }
  std::vector<Samples> loads;
  if (owners.empty()) return loads;
  const Capture whole = empty_capture(answers);
  for (const auto& [id, sums] : owners) {
    const auto cpus = cpus_of_machines.find(id);
    loads.push_back(cpus == cpus_of_machines.end() ? container_load(sums, whole)
                                                   : machine_load(sums, static_cast<double>(cpus->second.size())));
    loads.back().id = id;
  }
  std::erase_if(loads, [](const Samples& load) { return load.times.empty(); });
  return loads;
}

std::vector<Samples> gauges(const PrometheusAnswers& answers) {
  std::vector<Samples> all;
  std::set<std::string> ids;
  for (const auto& [labels, points] : answers.series) {
    const std::string metric = label(labels, "__name__");
    if (metric.ends_with("_total")) continue;
    const std::string id = container_of(labels).empty() ? label(labels, "instance") : container_of(labels);
    if (labels.contains("mode") || !ids.insert(id).second) {
      throw InputError({answers.file},
                       "the series are not one for each machine or container: query "
                       "node_cpu_seconds_total or container_cpu_usage_seconds_total as it is");
    }
    Samples& samples = all.emplace_back(Samples{.id = id, .heading = metric});
    for (const auto& point : points) {
      samples.end = point.time + (samples.times.empty() ? 300_s : point.time - samples.times.back());
      samples.times.push_back(point.time);
      samples.values.push_back(point.value);
    }
  }
  return all;
}

}  // namespace

Capture prometheus_disks(const PrometheusAnswers& answers, Bytes request_size) {
  check_one_source(answers);
  Capture capture = empty_capture(answers);
  for (std::size_t source = 0; source < disk_metrics.size(); ++source) {
    const bool of_containers = source == 1;
    std::map<std::string, CountersByDevice> owners;
    std::array<bool, 4> known{};
    for (const auto& [labels, points] : answers.series) {
      const auto& metrics = disk_metrics[source];
      const auto figure =
          static_cast<std::size_t>(std::ranges::find(metrics, label(labels, "__name__")) - metrics.begin());
      const std::string owner = of_containers ? container_of(labels) : label(labels, "instance");
      if (figure == metrics.size() || (of_containers && owner.empty())) continue;
      const std::string device = label(labels, "device");
      owners[owner][device.substr(device.starts_with("/dev/") ? 5 : 0)].push_back({&points, figure});
      known[figure] = true;
    }
    if (!owners.empty()) warn_of_missing_metrics(answers.file, source, known, request_size);

    for (const auto& [owner, devices] : owners) {
      std::vector<std::string> names;
      for (const auto& device : devices) names.push_back(device.first);
      const std::vector<bool> repeats = repeating_devices(names);
      CounterSums sums;
      for (std::size_t i = 0; i < names.size(); ++i) {
        if (of_containers && repeats[i]) continue;
        for (const auto& [points, figure] : devices.at(names[i])) sums.add(*points, figure);
        if (of_containers) continue;
        const std::string name = owners.size() > 1 ? owner + "/" + names[i] : names[i];
        capture.disks.push_back(disk_log(name, std::exchange(sums, {}), known, request_size));
        capture.disks.back().repeats = repeats[i];
      }
      if (of_containers) capture.disks.push_back(disk_log(owner, sums, known, request_size));
    }
  }
  if (!capture.disks.empty()) return capture;
  throw InputError({answers.file}, fmt::format("it has no counters of disks or of containers' I/O. Query {} or {} and "
                                               "their kin as they are: rate() and sum() drop the name of a metric",
                                               disk_metrics[0][0], disk_metrics[1][0]));
}

std::vector<Samples> prometheus_values(const PrometheusAnswers& answers) {
  check_one_source(answers);
  std::vector<Samples> all = cpu_loads(answers);
  if (all.empty()) all = gauges(answers);
  if (all.empty()) {
    throw InputError({answers.file},
                     "it has no node_cpu_seconds_total, and no container_cpu_usage_seconds_total of a "
                     "container, with two points or more");
  }
  for (Samples& samples : all) {
    samples.file = answers.file;
    samples.dated = true;
  }
  return all;
}

}  // namespace iowatt::monitor
