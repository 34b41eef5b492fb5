#include <fmt/core.h>

#include "core/strings.h"
#include "core/text/text_table.h"
#include "sim/io/single_drive.h"
#include "sim/results/figures/drive_figures.h"
#include "sim/results/figures/json.h"
#include "tools/cli/drive_options.h"
#include "tools/cli/trace_arguments.h"
#include "workloads/catalog/catalog.h"

namespace iowatt::cli {
namespace {

struct ReplaySettings {
  scenario::Fidelity fidelity = scenario::Fidelity::request;
  Fit fit = Fit::error;
  std::optional<Duration> duration;
  Duration warm_up;
  Duration step = 1_s;
  std::uint64_t seed = 1;
};

const Params<ReplaySettings>& replay_settings() {
  using R = ReplaySettings;
  static const auto params =
      Params<R>()
          .choice("fidelity", &R::fidelity, "Request by request, or as rates", {"request", "fluid"})
          .choice("fit", &R::fit, "What becomes of traces that are larger than the drive", {"error", "wrap", "scale"})
          .add("duration", &R::duration, "Simulated time. Default: until the last trace ends", positive)
          .add("warm_up", &R::warm_up, "Time at the start that is left out of the figures")
          .add("step", &R::step, "Length of a step at fluid fidelity", at_least(1e3))
          .add("seed", &R::seed, "Seed of the random streams");
  return params;
}

/// The volumes lie side by side. Where they are too large for that, each shrinks by the same factor.
void lay_out_volumes(io::DriveRun& run, Fit fit) {
  constexpr std::uint64_t grain = 1 << 20;
  const DriveSheet& sheet = run.drive->sheet();
  double needed = 0;
  for (io::DriveJob& job : run.jobs) {
    const Bytes extent = job.workload->facts(job.context).extent;
    const Bytes adapting = std::min(10_GiB, sheet.capacity / run.jobs.size());
    job.context.volume_size = extent > Bytes() ? extent : adapting;
    const std::uint64_t size = job.context.volume_size.value;
    needed += static_cast<double>(&job == &run.jobs.back() ? size : (size + grain - 1) / grain * grain);
  }
  const double room = static_cast<double>(sheet.capacity.value) / needed;
  if (room < 1 && fit == Fit::error) {
    throw InputError(
        fmt::format("{}: the addresses need {:.0f} bytes ({:.4g} GiB), and {} has {}; take a larger drive, "
                    "or add --fit wrap or --fit scale",
                    join(run.jobs.front().workload->files(), ", ").substr(0, 400), needed, needed / 0x1p30,
                    quoted(sheet.name), rounded(sheet.capacity)));
  }
  Bytes base;
  for (io::DriveJob& job : run.jobs) {
    std::uint64_t& size = job.context.volume_size.value;
    if (room < 1)
      size = std::max<std::uint64_t>(1, static_cast<std::uint64_t>(static_cast<double>(size) * room) / grain) * grain;
    job.base = base;
    job.fit = fit;
    base += Bytes((size + grain - 1) / grain * grain);
  }
}

void print_replay(const io::DriveRun& run, const io::DriveOutcome& outcome) {
  TextTable table({"volume", "requests", "read", "written", "mean us", "p50 us", "p99 us", "p99.9 us"});
  const auto add = [&](const std::string& name, const io::IoTally& tally, const Histogram& latencies) {
    const auto size = [](double bytes) { return rounded(Bytes(static_cast<std::uint64_t>(bytes))); };
    std::vector<std::string> row = {name, fmt::format("{:.0f}", tally.completed), size(tally.bytes_read),
                                    size(tally.bytes_written),
                                    fmt::format("{:.1f}", to_microseconds(tally.mean_latency()))};
    for (const double share : {0.5, 0.99, 0.999}) {
      row.push_back(run.fidelity == scenario::Fidelity::request
                        ? fmt::format("{:.1f}", to_microseconds(latencies.quantile(share)))
                        : "-");
    }
    table.add(std::move(row));
  };
  for (std::size_t i = 0; i < run.jobs.size(); ++i)
    add(run.jobs[i].name, outcome.jobs[i].tally, outcome.jobs[i].latencies);
  if (run.jobs.size() > 1) add("all", outcome.total, outcome.latencies);
  const results::Figures all = results::figures_of(outcome);
  fmt::print("{}\n{}: {} in {}, of which {} active. Busy {:.1f}% of the time, write amplification {:.2f}\n",
             table.text(), printable(run.drive->sheet().name), rounded(Joules(all["energy_j.total"])),
             rounded(outcome.duration), rounded(outcome.drive.active_energy), 100 * all["io.busy_share"],
             all["io.write_amplification"]);
  if (all["io.pending"] > 0) fmt::print("{:.0f} requests were still pending at the end\n", all["io.pending"]);
}

results::Json replay_json(const io::DriveRun& run, const io::DriveOutcome& outcome) {
  results::Json json = results::run_json(run.drive->sheet().name, results::figures_of(outcome));
  for (std::size_t i = 0; i < run.jobs.size(); ++i) {
    results::Figures figures;
    results::set_io(figures, outcome.jobs[i].tally, outcome.jobs[i].latencies, outcome.jobs[i].elapsed);
    results::Json volume = {{"name", run.jobs[i].name}};
    results::add_figures(volume, figures);
    json["volumes"].push_back(std::move(volume));
  }
  return json;
}

int run_replay(const Arguments& arguments) {
  const ReplaySettings settings = replay_settings().read(arguments.map_for(replay_settings()));
  io::DriveRun run{.drive = load_drive(drive_reference(arguments, "device")),
                   .fidelity = settings.fidelity,
                   .random = Random(settings.seed),
                   .warm_up = settings.warm_up,
                   .duration = settings.duration.value_or(never),
                   .window = settings.step};
  const std::shared_ptr<const Workload> workload = load_workload(trace_map(arguments));
  for (std::size_t i = 0; i < workload->instances(); ++i) {
    run.jobs.push_back({workload->name(i), workload, {.instance = i, .random = run.random.fork(i)}});
  }
  lay_out_volumes(run, settings.fit);
  const io::DriveOutcome outcome = io::run_on_drive(run);
  if (outcome.saturated) warn("the drive was saturated, so latencies include the wait in front of it");
  if (arguments.has("json")) {
    fmt::print("{}", results::json_text(replay_json(run, outcome)));
  } else {
    print_replay(run, outcome);
  }
  return 0;
}

}  // namespace

Command replay_command() {
  const std::vector<Option> own = with_drive_overrides(
      {{"device", "DRIVE", "A preset's name or a YAML file"}, {"json", "", "Print the run, and its volumes, as JSON"}});
  return {"replay", "TRACE...", "Replay traces side by side on one simulated drive",
          trace_options(options_for(replay_settings(), own), {"stagger"}), run_replay};
}

}  // namespace iowatt::cli
