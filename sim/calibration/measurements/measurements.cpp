#include "sim/calibration/measurements/measurements.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "core/files/files.h"
#include "core/limits.h"
#include "core/params.h"
#include "core/strings.h"
#include "core/text/table.h"
#include "sim/calibration/bench.h"
#include "sim/calibration/measurements/measurement_table.h"

namespace iowatt::calibration {
namespace {

std::string label_of_options(const Node& options) {
  std::vector<std::string> words;
  for (const char* key :
       {"rw", "bs", "bssplit", "iodepth", "numjobs", "rwmixread", "rwmixwrite", "percentage_random"}) {
    const Node* option = options.find(key);
    if (option == nullptr || (option->key == "numjobs" && option->text == "1")) continue;
    words.push_back(option->key == "rw" ? option->text : fmt::format("{}={}", key, option->text));
  }
  return join(words, " ");
}

/// fio ran these, so an option that iowatt does not know is an engine's own rather than a slip.
Node known_options(const Node& options) {
  Node known = Node::map(options.where);
  for (const Node& option : options.items) {
    try {
      known.set(fio::canonical_fio_option(option.key), option);
    } catch (const InputError&) {
      warn(fmt::format("fio's option {} is unknown, and is ignored", quoted(option.key)));
    }
  }
  return known;
}

FioMeasurement measurement_of(const fio::FioResult& result, const DriveSheet& drive) {
  FioMeasurement measurement{.read = result.read, .write = result.write};
  double threads = 0;
  for (const Node& options : result.jobs) {
    add_measured_job(measurement, known_options(options), drive);
    threads += measurement.jobs.back().clones;
    const Node* direct = options.find("direct");
    if (!options.items.empty() && (direct == nullptr || direct->text == "0")) {
      warn(fmt::format("{} was measured without direct=1, so it may show the page cache and not the drive",
                       result.file));
    }
  }
  measurement.cpu = (result.user_cpu + result.system_cpu) / threads;
  return measurement;
}

void add_measurements(const std::string& path, const DriveSheet& drive, const TableDefaults& defaults,
                      std::vector<FioMeasurement>& measurements) {
  const std::string text = read_text(path, limits::fio_result_bytes);
  if (fio::is_fio_json(text)) {
    for (const fio::FioResult& result : fio::parse_fio_results(text, path))
      measurements.push_back(measurement_of(result, drive));
    return;
  }
  if (text.find("Run status group") != std::string::npos) {
    throw InputError({path}, "this is fio's text report: run fio with --output-format=json");
  }
  for (FioMeasurement& measurement : measurements_in_table(read_table(path), drive, defaults))
    measurements.push_back(std::move(measurement));
}

fio::FioDirection simulated_direction(const io::DriveOutcome& outcome, Op op) {
  Histogram latencies;
  for (const io::JobOutcome& job : outcome.jobs) latencies.merge(job.by_direction[op == Op::read ? 0 : 1]);
  const io::IoTally& total = outcome.total;
  const double seconds = to_seconds(outcome.duration);
  return {(op == Op::read ? total.reads : total.writes) / seconds,
          Bandwidth((op == Op::read ? total.bytes_read : total.bytes_written) / seconds), latencies.mean(),
          latencies.quantile(0.99)};
}

/// The drive as it was set for the measurement. A power state of which it knows nothing is not capped.
std::shared_ptr<const DriveModel> as_measured(const std::shared_ptr<const DriveModel>& drive,
                                              const FioMeasurement& measurement) {
  if (measurement.drive_keys.items.empty()) return drive;
  Node keys = drive->parameters();
  const Node* caps = keys.find("power_caps");
  const bool known = caps != nullptr && measurement.power_state() < caps->items.size();
  keys.merge(known ? measurement.drive_keys : measurement.drive_keys.without("power_state"));
  return load_drive(keys);
}

}  // namespace

void add_measured_job(FioMeasurement& measurement, Node options, const DriveSheet& drive) {
  measurement.label += (measurement.label.empty() ? "" : " + ") + label_of_options(options);
  const StreamContext whole_drive{.volume_size = drive.capacity, .random = Random()};
  const fio::FioJob as_run = fio::read_fio_job(options, true);
  if (as_run.file_size * (as_run.filename.empty() ? as_run.clones : 1) > drive.capacity) {
    options = options.without("size").without("filesize").without("offset");
  } else if (options.find("runtime") == nullptr) {
    measurement.total_bytes += as_run.workload->facts(whole_drive).total_bytes * as_run.clones;
  }
  for (const char* key : {"runtime", "ramp_time", "startdelay", "stonewall", "number_ios"})
    options = options.without(key);
  options.set("time_based", Node::scalar("1"));
  const fio::FioJob& job = measurement.jobs.emplace_back(fio::read_fio_job(options, true));
  const StreamFacts facts = job.workload->facts(whole_drive);
  measurement.depth += static_cast<double>(facts.pacing.depth) * job.clones;
  measurement.span += facts.declared->footprint / drive.capacity;
  measurement.sequential = measurement.jobs.size() == 1 && job.clones == 1 && facts.declared->sequential_share == 1;
  measurement.mean_size = std::max(measurement.mean_size, facts.declared->mean_size());
}

std::uint32_t FioMeasurement::power_state() const {
  const Node* state = drive_keys.find("power_state");
  return state != nullptr ? Value<std::uint32_t>::read(*state) : 0;
}

double rated_iops(const FioMeasurement& measurement, bool reads, const DriveSheet& sheet) {
  return std::min({reads ? sheet.read_iops : sheet.write_iops,
                   measurement.depth / to_seconds(reads ? sheet.read_latency : sheet.write_latency),
                   (reads ? sheet.read_bandwidth : sheet.write_bandwidth).value / measurement.mean_size});
}

std::vector<FioMeasurement> read_measurements(const std::vector<std::string>& paths, const DriveSheet& drive,
                                              const TableDefaults& defaults) {
  std::vector<FioMeasurement> measurements;
  for (const std::string& path : paths) {
    std::error_code ignored;
    const bool is_folder = std::filesystem::is_directory(path, ignored);
    for (const std::string& file : expand_glob(is_folder ? path + "/*" : path)) {
      if (is_folder && !fio::is_fio_json(read_text(file, limits::fio_result_bytes))) {
        warn(fmt::format("{} holds no JSON of fio, and is left out", printable(file)));
      } else {
        add_measurements(file, drive, defaults, measurements);
      }
    }
  }
  if (measurements.empty()) throw InputError("the files hold no measurement");
  return measurements;
}

Simulated simulate(const FioMeasurement& measurement, const std::shared_ptr<const DriveModel>& drive, double requests) {
  if (measurement.idle()) return {.power = drive->sheet().idle_power};
  io::DriveRun run = plan_bench(as_measured(drive, measurement), measurement.jobs, Random(1).fork(measurement.label));
  // The run's length follows from the rate. A result far below what the drive can do must not make it endless.
  const bool offered = measurement.offered_iops > 0;
  const double rated = offered ? 0 : rated_iops(measurement, measurement.read.iops > 0, drive->sheet());
  const double iops = std::max(measurement.iops(), rated / 30);
  if (offered && drive->sheet().kind == DriveKind::ssd) requests *= 8;
  const double affordable = 2 * requests / iops;
  // A large request costs the simulator more, and varies less.
  requests = std::max(requests / std::sqrt(1 + measurement.mean_size / 16384), 20 * measurement.depth);
  double warm_up = (0.1 * requests + 2 * measurement.depth) / iops;
  if (measurement.write.iops > 0) {
    const double filling = 48e6 / std::max(measurement.write.bandwidth.value, 1.0);
    warm_up = std::max(warm_up, std::min(filling, (measurement.read.iops > 0 ? 0.3 : 4) * requests / iops));
  }
  if (offered) warm_up = std::max(warm_up, 0.3 * requests / iops);
  double length = warm_up + requests / iops;
  // A run that ended by its size is short enough to repeat whole, start included.
  const double whole = static_cast<double>(measurement.total_bytes.value) / measurement.mean_size / measurement.iops();
  if (!offered && measurement.power == Watts() && whole > 0 && whole < std::max(length, affordable))
    warm_up = 0, length = whole;
  run.warm_up = from_seconds(warm_up);
  run.duration = from_seconds(length) + 1_ns;
  const io::DriveOutcome outcome = io::run_on_drive(run);
  return {simulated_direction(outcome, Op::read), simulated_direction(outcome, Op::write),
          (outcome.drive.idle_energy + outcome.drive.active_energy) / outcome.duration};
}

}  // namespace iowatt::calibration
