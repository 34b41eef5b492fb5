#include "sim/calibration/bench.h"

#include <fmt/core.h>

#include "core/files/files.h"
#include "core/limits.h"
#include "core/strings.h"
#include "core/text/text_table.h"
#include "sim/results/figures/drive_figures.h"
#include "sim/results/figures/json.h"
#include "tools/cli/drive_options.h"

namespace iowatt::cli {
namespace {

/// The jobs of the file, or one job; options on the command line go over those of every job.
std::vector<fio::FioJob> jobs_to_bench(const Arguments& arguments) {
  if (arguments.has("name") && arguments.all("name").size() > 1)
    throw InputError({"--name"}, "the command line describes one job: put several in a job file");
  std::vector<Node> sections = {Node::map()};
  sections[0].set("name", Node::scalar("job"));
  if (!arguments.positional.empty()) {
    const std::string& path = arguments.positional.front();
    sections = fio::parse_fio_job_file(read_text(path, limits::yaml_bytes), path);
  }
  std::vector<fio::FioJob> jobs;
  for (Node& section : sections) {
    for (const fio::FioOption& option : fio::fio_options()) {
      if (!arguments.has(option.name)) continue;
      const std::string key = fio::canonical_fio_option(option.name);
      section = section.without(key);
      section.set(key, arguments.node(option.name));
    }
    const Node* runtime = section.find("runtime");
    if (section.find("time_based") != nullptr && (runtime == nullptr || runtime->text == "0")) {
      warn("time_based needs a runtime, and has no effect without one, as in fio");
      section = section.without("time_based");
    }
    fio::FioJob job = fio::read_fio_job(section);
    if (!job.workload->facts({.volume_size = Bytes(1ULL << 47), .random = Random()}).finite) {
      warn("a job has no size or runtime that ends it: running it for 10 s");
      section.set("runtime", Node::scalar("10"));
      job = fio::read_fio_job(section);
    }
    jobs.push_back(std::move(job));
  }
  return jobs;
}

/// Quoted for CSV, and safe in a spreadsheet.
std::string series_cell(const std::string& text) {
  std::string cell = text.find_first_of("=+-@") == 0 ? "\"'" : "\"";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

void add_to_series(std::string& csv, const io::DriveRun& run, const io::DriveWindow& window) {
  if (csv.size() > limits::model_bytes / 8) throw InputError({"--interval"}, "the series is over the limit of 128MiB");
  const double seconds = to_seconds(window.to - window.from);
  const DriveCounters& drive = window.drive;
  for (std::size_t i = 0; i < window.jobs.size(); ++i) {
    if (calibration::is_ramp(run.jobs[i])) continue;
    const io::IoTally& job = window.jobs[i];
    csv += fmt::format("{},{},{:.6g},{:.6g},{:.6g},{:.6g},{:.6g},{:.5g},{:.5g},{}\n", to_seconds(window.to),
                       series_cell(run.jobs[i].name), job.completed / seconds, job.reads / seconds,
                       job.writes / seconds, job.bytes() / seconds, to_microseconds(job.mean_latency()),
                       (drive.idle_energy + drive.active_energy).value / seconds,
                       ratio(drive.media_bytes_written, drive.host_bytes_written, 1), drive.state);
  }
}

/// At this run's pace; 0 when nothing wore.
double projected_life_years(const io::DriveOutcome& outcome) {
  return ratio(to_seconds(outcome.duration) / 31'557'600, outcome.drive.life_used);
}

results::Json bench_json(const io::DriveRun& run, const io::DriveOutcome& outcome) {
  results::Json json = results::run_json(run.drive->sheet().name, results::figures_of(outcome));
  results::Json& device = json["device"];
  device = {{"name", run.drive->sheet().name}, {"wake_ups", outcome.drive.wake_ups}};
  if (run.drive->sheet().kind == DriveKind::ssd) {
    device["state"] = outcome.drive.state;
    device["life_used"] = outcome.drive.life_used;
    if (outcome.drive.life_used > 0) device["projected_life_years"] = projected_life_years(outcome);
  }
  for (std::size_t i = 0; i < run.jobs.size(); ++i) {
    results::Json job = {{"name", run.jobs[i].name}};
    results::add_figures(job, calibration::figures_of(outcome.jobs[i]));
    json["jobs"].push_back(std::move(job));
  }
  return json;
}

void print_bench(const io::DriveRun& run, const io::DriveOutcome& outcome) {
  TextTable table({"job", "I/O", "IOPS", "MB/s", "mean us", "p50 us", "p99 us", "p99.9 us"});
  for (std::size_t i = 0; i < run.jobs.size(); ++i) {
    const results::Figures job = calibration::figures_of(outcome.jobs[i]);
    const bool split = run.fidelity == scenario::Fidelity::request && job["io.reads"] + job["io.writes"] > 0;
    for (const std::string side : {"read", "write", "all"}) {
      const std::string prefix = side == "all" ? "io." : "io." + side + ".";
      if (split == (side == "all") || (split && job[prefix + "iops"] == 0)) continue;
      std::vector<std::string> row = {run.jobs[i].name, side};
      for (const char* figure :
           {"iops", "bytes_per_s", "latency_us.mean", "latency_us.p50", "latency_us.p99", "latency_us.p999"}) {
        row.push_back(fmt::format("{:.1f}", job[prefix + figure] / (row.size() == 3 ? 1e6 : 1)));
      }
      table.add(std::move(row));
    }
  }
  const results::Figures all = results::figures_of(outcome);
  fmt::print("{}\n{}: {:.0f} IOPS for {}, {} at {:.2f} W\n", table.text(), printable(run.drive->sheet().name),
             all["io.iops"], rounded(outcome.duration), rounded(Joules(all["energy_j.total"])),
             ratio(all["energy_j.total"], all["duration_s"]));
  if (outcome.drive.life_used > 0) {
    fmt::print("State at the end: {}. Write amplification: {:.2f}. Life at this pace: {:.3g} years\n",
               outcome.drive.state, all["io.write_amplification"], projected_life_years(outcome));
  }
}

struct BenchSettings {
  scenario::Fidelity fidelity = scenario::Fidelity::request;
  std::uint64_t seed = 1;
  Duration interval = 1_s;
};

const Params<BenchSettings>& bench_settings() {
  using B = BenchSettings;
  static const auto params =
      Params<B>()
          .choice("fidelity", &B::fidelity, "Request by request, or as rates", {"request", "fluid"})
          .add("seed", &B::seed, "Seed of the random streams")
          .add("interval", &B::interval, "Time between rows of the series", at_least(1e3));
  return params;
}

int run_bench(const Arguments& arguments) {
  const BenchSettings settings = bench_settings().read(arguments.map_for(bench_settings()));
  const std::shared_ptr<const DriveModel> drive = load_drive(drive_reference(arguments, "device"));
  io::DriveRun run = calibration::plan_bench(drive, jobs_to_bench(arguments), Random(settings.seed), settings.fidelity);
  std::string series =
      "time_s,job,iops,read_iops,write_iops,bytes_per_s,latency_us,power_w,write_amplification,state\n";
  run.window = settings.interval;
  if (arguments.has("series"))
    run.on_window = [&](const io::DriveWindow& window) { add_to_series(series, run, window); };
  io::DriveOutcome outcome = io::run_on_drive(run);
  calibration::leave_out_ramps(run, outcome);
  if (arguments.has("series")) write_atomically(arguments.node("series").as_path(), series);
  if (arguments.has("json")) {
    fmt::print("{}", results::json_text(bench_json(run, outcome)));
  } else {
    print_bench(run, outcome);
  }
  return 0;
}

}  // namespace

Command bench_command() {
  std::vector<Option> options = options_for(
      bench_settings(), with_drive_overrides({{"device", "DRIVE", "A preset's name or a YAML file"},
                                              {"json", "", "Print the run, and its jobs, as JSON"},
                                              {"series", "FILE", "Write a CSV row for each job and interval"}}));
  for (const fio::FioOption& option : fio::fio_options())
    options.push_back({option.name, option.is_flag ? "" : "VALUE", option.help});
  return {"bench", "[JOBFILE]", "Run fio's options, or its job file, on a simulated drive", std::move(options),
          run_bench};
}

}  // namespace iowatt::cli
