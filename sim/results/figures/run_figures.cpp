#include "sim/results/figures/run_figures.h"

#include <algorithm>

#include "sim/results/figures/work_done.h"

namespace iowatt::results {
namespace {

template <class Things, class Test>
double count_of(const Things& things, const Test& test) {
  return static_cast<double>(std::count_if(things.begin(), things.end(), test));
}

template <class Things, class Amount>
double sum_of(const Things& things, const Amount& amount) {
  double sum = 0;
  for (const auto& thing : things) sum += static_cast<double>(std::invoke(amount, thing));
  return sum;
}

/// The guests that ran, or wanted to, after the warm-up.
std::vector<GuestId> measured_guests(const scenario::Inventory& inventory, const engine::Outcome& outcome) {
  std::vector<GuestId> guests;
  for (GuestId id = 0; id < outcome.guests.size(); ++id) {
    if (in_measured_time(inventory, outcome, id)) guests.push_back(id);
  }
  return guests;
}

double host_seconds(const engine::Accounts& accounts, Duration engine::Accounts::OfHost::*time) {
  return sum_of(accounts.hosts, [&](const engine::Accounts::OfHost& host) { return to_seconds(host.*time); });
}

void add_io_figures(Figures& figures, const scenario::Inventory& inventory, const engine::Outcome& outcome) {
  const engine::Accounts& accounts = outcome.accounts;
  io::IoTally total;
  for (const engine::VolumeOutcome& volume : outcome.volumes) total += volume.tally;
  DriveCounters drives;
  for (const DriveCounters& drive : accounts.drives) {
    drives.host_bytes_written += drive.host_bytes_written;
    drives.media_bytes_written += drive.media_bytes_written;
  }
  set_io(figures, total, outcome.latencies, outcome.duration);
  figures.set("io.write_amplification", write_amplification(drives));
  figures.set_count("io.saturated_devices", count_of(outcome.saturated, std::identity()));
  figures.set_count("io.cache_hits", total.cache_hits);
  figures.set_count("io.probes", static_cast<double>(accounts.probes));
  figures.set_count("io.image_bytes", accounts.image_bytes);
  figures.set_count("io.network_bytes", accounts.network_bytes);
  figures.set("io.simulated_share", inventory.fidelity == scenario::Fidelity::request
                                        ? 1
                                        : std::min(1.0, ratio(outcome.sampled_requests, total.completed)));
}

void add_placement_figures(Figures& figures, const engine::Outcome& outcome, const std::vector<GuestId>& guests) {
  const engine::Accounts& accounts = outcome.accounts;
  const auto at_stage = [&](engine::FinalState::Stage stage) {
    return count_of(guests, [&](GuestId id) { return outcome.guests[id].stage == stage; });
  };
  // These two count the guests of the warm-up too: they say what became of all that arrived.
  figures.set_count("placement.placed",
                    count_of(outcome.guests, [](const engine::FinalState& final_state) { return final_state.placed; }));
  figures.set_count("placement.rejected", count_of(outcome.guests, [](const engine::FinalState& final_state) {
                      return final_state.stage == engine::FinalState::Stage::rejected;
                    }));
  figures.set_count("placement.migrations", static_cast<double>(accounts.migrations.completed));
  figures.set_count("placement.hosts_used", sum_of(accounts.hosts, &engine::Accounts::OfHost::used));
  figures.set_count("placement.devices_used", count_of(accounts.devices_used, std::identity()));
  figures.set("placement.mean_hosts_on",
              ratio(host_seconds(accounts, &engine::Accounts::OfHost::on), to_seconds(outcome.duration)));
  figures.set_count("placement.boots", sum_of(accounts.hosts, &engine::Accounts::OfHost::boots));
  figures.set_count("placement.refused", static_cast<double>(accounts.refused));
  figures.set_count("placement.restarts", static_cast<double>(accounts.restarts));
  figures.set_count("placement.stranded", at_stage(engine::FinalState::Stage::evicted));
  figures.set_count("placement.never_started", count_of(guests, [&](GuestId id) {
                                                 return !outcome.guests[id].started;
                                               }) - at_stage(engine::FinalState::Stage::rejected));
}

void add_objective_figures(Figures& figures, const scenario::Inventory& inventory, const engine::Outcome& outcome) {
  const engine::Accounts& accounts = outcome.accounts;
  double volumes = 0;
  double violating = 0;
  double percentiles = 0;
  for (const Volume& volume : inventory.all.volumes) {
    if (!volume.slo->any() || volume.guest >= outcome.guests.size() ||
        outcome.guests[volume.guest].stage == engine::FinalState::Stage::rejected ||
        !in_measured_time(inventory, outcome, volume.guest))
      continue;
    ++volumes;
    percentiles += volume.slo->p99 ? 1 : 0;
    violating += violation_share(accounts.volumes[volume.id]) > volume.slo->tolerance.value ? 1 : 0;
  }
  const auto seconds = [&](Duration engine::Accounts::OfVolume::*time) {
    return sum_of(accounts.volumes, [&](const engine::Accounts::OfVolume& volume) { return to_seconds(volume.*time); });
  };
  figures.set_count("slo.volumes", volumes);
  figures.set_count("slo.violating_volumes", violating);
  figures.set("slo.violation_time_share",
              ratio(seconds(&engine::Accounts::OfVolume::violated), seconds(&engine::Accounts::OfVolume::judged)));
  figures.set_count("slo.p99_by_mean", inventory.fidelity == scenario::Fidelity::fluid ? percentiles : 0);
  const double slatah = ratio(host_seconds(accounts, &engine::Accounts::OfHost::overloaded),
                              host_seconds(accounts, &engine::Accounts::OfHost::on));
  const double asked = sum_of(accounts.guests, &engine::Accounts::OfGuest::asked);
  const double pdm = ratio(sum_of(accounts.guests, &engine::Accounts::OfGuest::lost_to_migration), asked);
  figures.set("slo.slatah", slatah);
  figures.set("slo.pdm", pdm);
  figures.set("slo.slav", slatah * pdm);
  figures.set("slo.cpu_shortfall_share",
              ratio(std::max(0.0, asked - sum_of(accounts.guests, &engine::Accounts::OfGuest::got)), asked));
}

void add_migration_figures(Figures& figures, const engine::Accounts::OfMigrations& migrations) {
  figures.set_count("migration.of_guests", static_cast<double>(migrations.of_guests));
  figures.set_count("migration.aborted", static_cast<double>(migrations.aborted));
  figures.set("migration.time_s", to_seconds(migrations.time));
  figures.set("migration.volume_time_s", to_seconds(migrations.copy_time));
  figures.set("migration.downtime_s", to_seconds(migrations.downtime));
  figures.set_count("migration.memory_bytes", migrations.memory_bytes);
  figures.set_count("migration.volume_bytes", migrations.volume_bytes);
}

void add_job_figures(Figures& figures, const scenario::Inventory& inventory, const engine::Outcome& outcome,
                     const std::vector<GuestId>& guests) {
  std::vector<double> times;
  std::vector<double> delays;
  double failed = 0;
  double unfinished = 0;
  for (const GuestId id : guests) {
    const engine::FinalState& final_state = outcome.guests[id];
    const scenario::GuestPlan& plan = inventory.guests[id];
    if (final_state.started >= outcome.warm_up) delays.push_back(to_seconds(*final_state.started - plan.start));
    if (!plan.group->work) continue;
    if (is_failed_job(inventory, outcome, id)) {
      ++failed;
    } else if (final_state.finished_work) {
      times.push_back(to_seconds(*final_state.left - plan.start));
    } else {
      ++unfinished;
    }
  }
  figures.set("placement.mean_start_delay_s",
              ratio(sum_of(delays, std::identity()), static_cast<double>(delays.size())));
  figures.set_count("jobs.finished", static_cast<double>(times.size()));
  figures.set("jobs.mean_time_s", ratio(sum_of(times, std::identity()), static_cast<double>(times.size())));
  figures.set("jobs.max_time_s", times.empty() ? 0 : std::ranges::max(times));
  figures.set_count("jobs.unfinished", unfinished);
  figures.set_count("jobs.failed", failed);
}

void add_failure_figures(Figures& figures, const engine::Accounts::OfFailures& failures) {
  figures.set_count("failures.hosts", static_cast<double>(failures.hosts));
  figures.set_count("failures.drives", static_cast<double>(failures.drives));
  figures.set_count("failures.rebuilt_bytes", failures.rebuilt_bytes);
  figures.set_count("failures.lost_bytes", failures.lost_bytes);
  figures.set("failures.at_risk_s", to_seconds(failures.at_risk));
}

}  // namespace

Figures figures_of(const scenario::Inventory& inventory, const engine::Outcome& outcome) {
  const engine::Accounts& accounts = outcome.accounts;
  Figures figures;
  figures.set("duration_s", to_seconds(outcome.duration));
  figures.set("energy_j.total", accounts.energy.total().value);
  for (std::size_t part = 0; part < part_names.size(); ++part)
    figures.set(std::string("energy_j.") + part_names[part], accounts.energy.parts[part].value);
  add_io_figures(figures, inventory, outcome);
  const std::vector<GuestId> guests = measured_guests(inventory, outcome);
  add_placement_figures(figures, outcome, guests);
  add_objective_figures(figures, inventory, outcome);
  add_migration_figures(figures, accounts.migrations);
  add_job_figures(figures, inventory, outcome, guests);
  add_failure_figures(figures, accounts.failures);
  figures.set("facility.carbon_g", accounts.carbon_g);
  figures.set("facility.cost", accounts.cost);
  figures.set("work_done_share", work_done_share(inventory, outcome));
  figures.set_count("rows_left_out.events", static_cast<double>(outcome.events_left_out));
  figures.set_count("rows_left_out.violations", static_cast<double>(outcome.violations.left_out));
  return figures;
}

}  // namespace iowatt::results
