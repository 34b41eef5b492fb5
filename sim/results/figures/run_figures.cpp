#include "sim/results/figures/run_figures.h"

#include <algorithm>
#include <functional>
#include <vector>

#include "sim/results/figures/figure_list.h"
#include "sim/results/figures/total_cost_figures.h"
#include "sim/results/figures/work_done.h"
#include "sim/results/floor/energy_floor.h"

namespace iowatt::results {
namespace {

using engine::CpuAccounts;
using engine::FinalState;
using engine::SloAccounts;

template <class Things, class Test>
double count_of(const Things& things, const Test& test) {
  return static_cast<double>(std::count_if(things.begin(), things.end(), test));
}

template <class Things, class Amount = std::identity>
double sum_of(const Things& things, const Amount& amount = {}) {
  double sum = 0;
  for (const auto& thing : things) sum += static_cast<double>(std::invoke(amount, thing));
  return sum;
}

template <class Thing>
double seconds_in(const std::vector<Thing>& things, Duration Thing::*time) {
  return sum_of(things, [&](const Thing& thing) { return to_seconds(thing.*time); });
}

double mean_of(const std::vector<double>& values) { return ratio(sum_of(values), static_cast<double>(values.size())); }

/// A finished run, with the sums that several of its figures share.
struct RunTotals {
  RunTotals(const scenario::Scenario& its_scenario, const scenario::Inventory& its_inventory,
            const engine::Outcome& its_outcome)
      : scenario(its_scenario), inventory(its_inventory), outcome(its_outcome) {
    for (const engine::VolumeOutcome& volume : outcome.volumes) io += volume.tally;
    for (const DriveCounters& drive : accounts.drives) {
      drives.host_bytes_written += drive.host_bytes_written;
      drives.media_bytes_written += drive.media_bytes_written;
    }
    for (GuestId id = 0; id < outcome.guests.size(); ++id) {
      if (in_measured_time(inventory, outcome, id)) add_guest(id);
    }
  }

  void add_guest(GuestId id) {
    const FinalState& guest = outcome.guests[id];
    const scenario::GuestPlan& plan = inventory.guests[id];
    const bool rejected = guest.stage == FinalState::Stage::rejected;
    stranded += guest.stage == FinalState::Stage::evicted ? 1 : 0;
    never_started += !guest.started && !rejected ? 1 : 0;
    if (guest.started >= outcome.warm_up) start_delays.push_back(to_seconds(*guest.started - plan.start));
    for (const VolumeId volume : inventory.all.guests[id].volumes) {
      if (!rejected && inventory.all.volumes[volume].slo->any()) with_slo.push_back(&inventory.all.volumes[volume]);
    }
    if (!plan.group->work) return;
    if (is_failed_job(inventory, outcome, id)) {
      ++failed_jobs;
    } else if (guest.finished_work) {
      job_times.push_back(to_seconds(*guest.left - plan.start));
    } else {
      ++unfinished_jobs;
    }
  }

  double slatah() const {
    return ratio(seconds_in(accounts.cpu.hosts, &CpuAccounts::OfHost::overloaded), host_seconds);
  }
  double pdm() const { return ratio(sum_of(accounts.cpu.guests, &CpuAccounts::OfGuest::lost_to_migration), cpu_asked); }

  const scenario::Scenario& scenario;
  const scenario::Inventory& inventory;
  const engine::Outcome& outcome;
  const engine::Accounts& accounts = outcome.accounts;
  double host_seconds = seconds_in(accounts.cpu.hosts, &CpuAccounts::OfHost::on);
  double cpu_asked = sum_of(accounts.cpu.guests, &CpuAccounts::OfGuest::asked);
  io::IoTally io;
  DriveCounters drives;

  // The rest counts only the guests that ran, or wanted to, after the warm-up.
  std::vector<const Volume*> with_slo;
  std::vector<double> start_delays;
  std::vector<double> job_times;
  double stranded = 0;
  double never_started = 0;
  double failed_jobs = 0;
  double unfinished_jobs = 0;
};

using RunFigures = FigureList<RunTotals>;

void declare_energy(RunFigures& list) {
  const auto part = [&](Part which, std::string_view meaning) {
    list.add(std::string("energy_j.") + part_names[static_cast<std::size_t>(which)], meaning,
             [which](const RunTotals& run) { return run.accounts.energy.all[which].value; });
  };
  list.add("energy_j.total", "The sum of the parts below",
           [](const RunTotals& run) { return run.accounts.energy.all.total().value; });
  part(Part::host_idle, "What running hosts would use at no load");
  part(Part::cpu_compute, "What hosts use above that, for their guests' computing");
  part(Part::cpu_io, "The further rise for the CPU load that I/O causes, on hosts and on stores' nodes");
  part(Part::storage_idle, "Drives' idle, standby and sleep power, and the stores' own");
  part(Part::storage_active, "What drives use above that, for guests' I/O");
  part(Part::host_off, "Hosts that are switched off");
  part(Part::host_transition, "Hosts that are booting or shutting down");
  part(Part::cpu_migration, "The further rise in hosts' power for migrations");
  part(Part::storage_migration, "What drives use to copy volumes");
  part(Part::network, "Switches, and bytes sent");
  part(Part::facility, "Cooling and other overhead: (`pue` − 1) times all the other parts");
  part(Part::repair, "What drives and stores' nodes use to rebuild lost copies");
}

void declare_io(RunFigures& list) {
  list.include("io.", io_figure_list(),
               [](const RunTotals& run) {
                 return IoTotals{run.io, run.outcome.latencies, run.outcome.duration};
               })
      .add("io.write_amplification", "Bytes written to the drives' media, over the bytes that were sent to them",
           [](const RunTotals& run) { return write_amplification(run.drives); })
      .count("io.saturated_devices", "Drives whose queue was full for a second on end",
             [](const RunTotals& run) { return sum_of(run.outcome.saturated); })
      .count("io.cache_hits", "Reads that a guest's `page_cache` served",
             [](const RunTotals& run) { return run.io.cache_hits; })
      .count("io.probes", "Probes that were run", [](const RunTotals& run) { return run.accounts.slo.probes; })
      .count("io.image_bytes", "Bytes of guests' images that were written",
             [](const RunTotals& run) { return run.accounts.traffic.image_bytes; })
      .count("io.network_bytes", "Bytes of I/O that crossed the network",
             [](const RunTotals& run) { return run.accounts.traffic.network_bytes; })
      .count("io.volumes_in_doubt",
             "Volumes with a `caveat` in `volumes.csv`, whose figures this fidelity cannot vouch for",
             [](const RunTotals& run) {
               return count_of(run.outcome.volumes,
                               [](const engine::VolumeOutcome& volume) { return volume.caveats.any(); });
             })
      .add("io.simulated_share", "The share of the completed requests that were simulated one by one: 0 at `fluid`",
           [](const RunTotals& run) {
             if (run.inventory.fidelity == scenario::Fidelity::request) return 1.0;
             return std::min(1.0, ratio(run.outcome.sampled_requests, run.io.completed));
           });
}

/// `placed` and `rejected` count the guests of the warm-up too: they say what became of all that arrived.
void declare_placement(RunFigures& list) {
  list.count("placement.placed", "Guests that were given a host",
             [](const RunTotals& run) { return sum_of(run.outcome.guests, &FinalState::placed); })
      .count("placement.rejected", "Guests that were not. They cost no energy, so read this beside the energy",
             [](const RunTotals& run) {
               return count_of(run.outcome.guests,
                               [](const FinalState& guest) { return guest.stage == FinalState::Stage::rejected; });
             })
      .count("placement.migrations", "Completed migrations, of guests or of volumes alone",
             [](const RunTotals& run) { return run.accounts.migrations.completed; })
      .count("placement.hosts_used", "Hosts that held a guest at some time",
             [](const RunTotals& run) { return sum_of(run.accounts.usage.hosts_used); })
      .count("placement.devices_used", "Local drives and stores that held a volume at some time",
             [](const RunTotals& run) { return sum_of(run.accounts.usage.devices_used); })
      .add("placement.mean_hosts_on", "Hosts that were on, as a mean over time",
           [](const RunTotals& run) { return ratio(run.host_seconds, to_seconds(run.outcome.duration)); })
      .count("placement.boots", "Times that a host was switched on",
             [](const RunTotals& run) { return sum_of(run.accounts.usage.boots); })
      .count("placement.refused", "Placements and actions that the policy asked for and that did not fit",
             [](const RunTotals& run) { return run.accounts.placement.refused; })
      .count("placement.restarts", "Times that a guest was placed again after a failure",
             [](const RunTotals& run) { return run.accounts.placement.restarts; })
      .count("placement.stranded", "Guests that a failure left without a host until the end",
             [](const RunTotals& run) { return run.stranded; })
      .count("placement.never_started",
             "Guests that were not rejected and never ran: they left, or the run ended, while they waited for room, a "
             "boot or their image",
             [](const RunTotals& run) { return run.never_started; })
      .add("placement.mean_start_delay_s", "Mean time from a guest's arrival to its start",
           [](const RunTotals& run) { return mean_of(run.start_delays); });
}

void declare_slos(RunFigures& list) {
  list.count("slo.volumes", "Volumes that have an SLO", [](const RunTotals& run) { return run.with_slo.size(); })
      .count("slo.violating_volumes", "Those that missed one for longer than their `tolerance`",
             [](const RunTotals& run) {
               return count_of(run.with_slo, [&](const Volume* volume) { return is_violating(*volume, run.outcome); });
             })
      .add("slo.violation_time_share", "The share of their judged time in which they missed one",
           [](const RunTotals& run) {
             const auto& volumes = run.accounts.slo.volumes;
             return ratio(seconds_in(volumes, &SloAccounts::OfVolume::violated),
                          seconds_in(volumes, &SloAccounts::OfVolume::judged));
           })
      .count("slo.p99_by_mean", "Volumes whose `p99` was judged by `fluid`'s mean latencies, and so too kindly",
             [](const RunTotals& run) {
               if (run.inventory.fidelity != scenario::Fidelity::fluid) return 0.0;
               return count_of(run.with_slo, [](const Volume* volume) { return volume->slo->p99.has_value(); });
             })
      .add("slo.slatah", "The share of hosts' running time in which their guests got less CPU than they asked for",
           [](const RunTotals& run) { return run.slatah(); })
      .add("slo.pdm", "The share of the CPU that guests asked for and lost to migrations",
           [](const RunTotals& run) { return run.pdm(); })
      .add("slo.slav", "`slatah` times `pdm`, as in Beloglazov and Buyya",
           [](const RunTotals& run) { return run.slatah() * run.pdm(); })
      .add("slo.cpu_shortfall_share", "The share of the CPU that guests asked for and did not get, for any reason",
           [](const RunTotals& run) {
             const double got = sum_of(run.accounts.cpu.guests, &CpuAccounts::OfGuest::got);
             return ratio(std::max(0.0, run.cpu_asked - got), run.cpu_asked);
           });
}

void declare_migrations(RunFigures& list) {
  list.count("migration.of_guests", "Completed migrations in which a guest changed its host",
             [](const RunTotals& run) { return run.accounts.migrations.of_guests; })
      .count("migration.aborted", "Migrations that were given up, as after a failure",
             [](const RunTotals& run) { return run.accounts.migrations.aborted; })
      .add("migration.time_s", "The time that migrations took, summed",
           [](const RunTotals& run) { return to_seconds(run.accounts.migrations.time); })
      .add("migration.volume_time_s", "The part of it spent copying volumes",
           [](const RunTotals& run) { return to_seconds(run.accounts.migrations.copy_time); })
      .add("migration.downtime_s", "The time for which migrations stopped guests, summed",
           [](const RunTotals& run) { return to_seconds(run.accounts.migrations.downtime); })
      .count("migration.memory_bytes", "Memory that was sent",
             [](const RunTotals& run) { return run.accounts.traffic.migrated_memory_bytes; })
      .count("migration.volume_bytes", "Volumes' data that was copied",
             [](const RunTotals& run) { return run.accounts.traffic.migrated_volume_bytes; });
}

void declare_jobs(RunFigures& list) {
  list.count("jobs.finished", "Guests with `work` that did all of it",
             [](const RunTotals& run) { return run.job_times.size(); })
      .add("jobs.mean_time_s", "Their mean time from arrival to end",
           [](const RunTotals& run) { return mean_of(run.job_times); })
      .add("jobs.max_time_s", "The longest such time",
           [](const RunTotals& run) { return run.job_times.empty() ? 0 : std::ranges::max(run.job_times); })
      .count("jobs.unfinished",
             "Jobs that had neither finished nor failed when they left or the run ended, rejected ones included",
             [](const RunTotals& run) { return run.unfinished_jobs; })
      .count("jobs.failed", "Jobs that lost requests to a failure",
             [](const RunTotals& run) { return run.failed_jobs; });
}

void declare_failures(RunFigures& list) {
  list.count("failures.hosts", "Failures of hosts and of stores' nodes",
             [](const RunTotals& run) { return run.accounts.failures.hosts; })
      .count("failures.drives", "Failures of drives", [](const RunTotals& run) { return run.accounts.failures.drives; })
      .count("failures.rebuilt_bytes", "Bytes that were written to make lost copies again",
             [](const RunTotals& run) { return run.accounts.traffic.rebuilt_bytes; })
      .count("failures.lost_bytes",
             "Bytes of volumes that broken drives took with them, beyond what their copies or parity could bear",
             [](const RunTotals& run) { return run.accounts.failures.lost_bytes; })
      .add("failures.at_risk_s", "Time in which some data had fewer copies, or less parity, than it should",
           [](const RunTotals& run) { return to_seconds(run.accounts.failures.at_risk); });
}

void declare_facility(RunFigures& list) {
  const auto ownership = [&](const char* path, std::string_view meaning, const OwnershipCost& cost) {
    list.add(path, meaning, [=](const RunTotals& run) {
      return share_of_ownership(run.scenario, run.inventory, run.outcome.duration, cost, path);
    });
  };
  list.add("facility.carbon_g", "Grams of CO₂ for the energy, by `facility.carbon`",
           [](const RunTotals& run) { return run.accounts.facility.carbon_g; })
      .add("facility.cost", "Cost of the energy, in the currency of `facility.price`",
           [](const RunTotals& run) { return run.accounts.facility.cost; });
  ownership("facility.purchase_cost",
            "The hosts' and drives' `purchase`, times the run's share of their `service_life`. Absent if none has one",
            {"purchase", &CostOfOwnership::cost_per_s});
  ownership("facility.embodied_carbon_g", "Likewise their `embodied_carbon`",
            {"embodied_carbon", &CostOfOwnership::grams_per_s});
}

void declare_rest(RunFigures& list) {
  list.add("work_done_share",
           "How much of what the guests asked for was done, from 0 to 1: see [Work done](../models/run.md#work-done)",
           [](const RunTotals& run) { return work_done_share(run.inventory, run.outcome); })
      .count("rows_left_out.events", "Events that `events.csv` had no room for",
             [](const RunTotals& run) { return run.outcome.events_left_out; })
      .count("rows_left_out.violations", "Likewise the stretches of `violations.csv`",
             [](const RunTotals& run) { return run.outcome.violations.left_out; })
      .add("floor_j",
           "No policy could do the same work on less energy: see [The floor](../models/floor.md). Absent where there "
           "are jobs or failures",
           [](const RunTotals& run) {
             const std::optional<Joules> floor = energy_floor(run.scenario, run.inventory, run.outcome);
             return floor ? std::optional(floor->value) : std::nullopt;
           });
}

const RunFigures& run_figure_list() {
  static const RunFigures all = [] {
    RunFigures list;
    list.add("duration_s", "Simulated time", [](const RunTotals& run) { return to_seconds(run.outcome.duration); });
    for (const auto declare : {declare_energy, declare_io, declare_placement, declare_slos, declare_migrations,
                               declare_jobs, declare_failures, declare_facility, declare_rest})
      declare(list);
    return list;
  }();
  return all;
}

}  // namespace

Figures figures_of(const scenario::Scenario& scenario, const scenario::Inventory& inventory,
                   const engine::Outcome& outcome) {
  Figures figures;
  run_figure_list().set(figures, RunTotals(scenario, inventory, outcome));
  return figures;
}

ResultSection run_section() {
  ResultSection section{
      "A run",
      "Each figure is also a column of `runs.csv`, with `_` for `.` and the unit last: "
      "`io.latency_us.p99` is `io_latency_p99_us`. That table starts with `run` and a column for "
      "each swept key. Figures leave out the `warm_up`.",
      {{"name", "The swept keys and their values, as text"},
       {"parameters", "The same, as a map"},
       {"warnings",
        "A sentence for each [caveat](../models/fidelity.md#caveats), which names its volumes. Not in `runs.csv`"}}};
  run_figure_list().describe(section);
  return section;
}

}  // namespace iowatt::results
