#include "sim/results/tables/run_tables.h"

#include "sim/results/figures/run_figures.h"
#include "sim/results/figures/work_done.h"

namespace iowatt::results {
namespace {

std::optional<double> seconds_of(std::optional<Duration> time) {
  return time ? std::optional(to_seconds(*time)) : std::nullopt;
}

std::optional<double> mean_latency_us(const io::IoTally& tally) {
  return tally.completed > 0 ? std::optional(to_microseconds(tally.mean_latency())) : std::nullopt;
}

struct RunSheets {
  const std::string& run;
  const scenario::Inventory& inventory;
  const engine::Outcome& outcome;
  const engine::Accounts& accounts = outcome.accounts;
  const ClusterView& all = inventory.all;

  void hosts(TableWriter& sheet) const {
    const auto row = [&](const std::string& name, const char* kind, const std::string& model,
                         const engine::Accounts::OfHost& account) {
      sheet.text("run", run)
          .text("host", name)
          .text("kind", kind)
          .text("model", model)
          .flag("used", account.used)
          .number("on_s", to_seconds(account.on))
          .number("overloaded_s", to_seconds(account.overloaded))
          .number("mean_load_share", ratio(account.load_seconds, to_seconds(account.on)))
          .number("boots", account.boots)
          .energy(account.energy,
                  {Part::host_idle, Part::cpu_compute, Part::cpu_io, Part::storage_idle, Part::storage_active,
                   Part::host_off, Part::host_transition, Part::cpu_migration, Part::storage_migration, Part::repair})
          .end_row();
    };
    for (const Host& host : all.hosts) row(host.name, "host", host.model->name, accounts.hosts[host.id]);
    for (const DeviceId id : all.stores) {
      row(all.devices[id].name, "store", all.devices[id].sheet->name,
          {.energy = accounts.stores[inventory.store_index(id)],
           .on = outcome.duration,
           .used = accounts.devices_used[id]});
    }
  }

  void drives(TableWriter& sheet) const {
    for (std::size_t i = 0; i < inventory.drives.size(); ++i) {
      const Device& device = all.devices[inventory.drives[i].device];
      const DriveCounters& drive = accounts.drives[i];
      const double years = to_seconds(outcome.duration) / (365.25 * 86400);
      sheet.text("run", run)
          .text("drive", inventory.drives[i].name)
          .text("host", device.host ? all.hosts[*device.host].name : device.name)
          .text("model", device.sheet->name)
          .text("kind", device.sheet->kind == DriveKind::hdd ? "hdd" : "ssd")
          .flag("used", accounts.devices_used[device.id])
          .flag("saturated", outcome.saturated[i])
          .number("busy_s", to_seconds(drive.busy))
          .number("asleep_s", to_seconds(drive.asleep))
          .number("wake_ups", static_cast<double>(drive.wake_ups))
          .number("written_bytes", drive.host_bytes_written)
          .number("write_amplification", write_amplification(drive))
          .text("state", drive.state)
          .number("projected_life_years", drive.life_used > 0 ? std::optional(years / drive.life_used) : std::nullopt)
          .number("energy_idle_j", drive.idle_energy.value)
          .number("energy_active_j", drive.active_energy.value)
          .end_row();
    }
  }

  void guests(TableWriter& sheet) const {
    constexpr std::array stages = {"rejected", "starting", "running", "stranded", "left", "waiting"};
    for (GuestId id = 0; id < outcome.guests.size(); ++id) {
      const engine::FinalState& final_state = outcome.guests[id];
      const engine::Accounts::OfGuest& account = accounts.guests[id];
      sheet.text("run", run)
          .text("guest", all.guests[id].name)
          .text("group", inventory.guests[id].group->name)
          .text("state", is_failed_job(inventory, outcome, id) ? "failed"
                         : final_state.finished_work           ? "finished"
                                                               : stages[static_cast<std::size_t>(final_state.stage)])
          .text("host", !final_state.placed ? "" : all.hosts[final_state.place.host].name)
          .number("arrived_s", to_seconds(inventory.guests[id].start))
          .number("started_s", seconds_of(final_state.started))
          .number("left_s", seconds_of(final_state.left))
          .number("cpu_asked_mi", account.asked)
          .number("cpu_got_mi", account.got)
          .number("migrations", account.migrations)
          .number("downtime_s", to_seconds(account.downtime))
          .energy(account.energy, {Part::cpu_compute, Part::cpu_io, Part::storage_active, Part::cpu_migration,
                                   Part::storage_migration, Part::repair})
          .number("work_done_share", in_measured_time(inventory, outcome, id)
                                         ? std::optional(done_share(inventory, outcome, id))
                                         : std::nullopt)
          .end_row();
    }
  }

  void volume_row(TableWriter& sheet, const Volume& volume, const std::string& device,
                  const std::string& mirror) const {
    const engine::VolumeOutcome& served = outcome.volumes[volume.id];
    const io::IoTally& tally = served.tally;
    const engine::Accounts::OfVolume& account = accounts.volumes[volume.id];
    const double active = to_seconds(served.active);
    sheet.text("run", run)
        .text("volume", volume.name)
        .text("guest", all.guests[volume.guest].name)
        .text("device", device)
        .text("mirror", mirror)
        .number("size_bytes", static_cast<double>(volume.size.value))
        .number("active_s", active)
        .number("issued", tally.issued)
        .number("completed", tally.completed)
        .number("failed", tally.failed)
        .number("pending", std::max(0.0, tally.pending()))
        .number("read_bytes", tally.bytes_read)
        .number("written_bytes", tally.bytes_written)
        .number("iops", ratio(tally.completed, active))
        .number("bandwidth_bytes_per_s", ratio(tally.bytes(), active))
        .number("latency_mean_us", mean_latency_us(tally))
        .number("latency_p99_us", served.p99 ? std::optional(to_microseconds(*served.p99)) : std::nullopt)
        .flag("has_objective", volume.slo->any())
        .number("judged_s", to_seconds(account.judged))
        .number("violated_s", to_seconds(account.violated))
        .flag("violating", violation_share(account) > volume.slo->tolerance.value)
        .end_row();
  }

  void volumes(TableWriter& sheet) const {
    const auto name_of = [&](const std::optional<DeviceId>& device) { return device ? all.devices[*device].name : ""; };
    for (std::size_t id = 0; id < outcome.guests.size(); ++id) {
      const Placement& place = outcome.guests[id].place;
      const std::vector<VolumeId>& volumes = all.guests[id].volumes;
      for (std::size_t i = 0; i < volumes.size(); ++i) {
        const bool placed = i < place.devices.size();
        volume_row(sheet, all.volumes[volumes[i]], placed ? name_of(place.devices[i]) : "",
                   placed ? name_of(place.mirrors[i]) : "");
      }
    }
  }

  void links(TableWriter& sheet) const {
    sheet.name_columns("run,link,bytes,busy_s");
    for (const engine::LinkOutcome& link : outcome.links) {
      sheet.text("run", run)
          .text("link", link.name)
          .number("bytes", link.bytes)
          .number("busy_s", link.bytes / link.bandwidth.value)
          .end_row();
    }
  }

  void violations(TableWriter& sheet) const {
    sheet.name_columns("run,volume,start_s,end_s,objective,limit,measured,cause,neighbour");
    for (const engine::Violation& violation : outcome.violations.kept) {
      const io::Owner& neighbour = violation.neighbour;
      sheet.text("run", run)
          .text("volume", all.volumes[violation.volume].name)
          .number("start_s", to_seconds(violation.start))
          .number("end_s", to_seconds(violation.end))
          .text("objective", engine::objective_names[static_cast<std::size_t>(violation.miss.objective)])
          .number("limit", violation.miss.limit)
          .number("measured", violation.miss.measured)
          .text("cause", io::cause_names[static_cast<std::size_t>(violation.miss.cause)])
          .text("neighbour", neighbour.kind == io::Owner::Kind::volume  ? all.volumes[neighbour.id].name
                             : neighbour.kind == io::Owner::Kind::guest ? all.guests[neighbour.id].name
                                                                        : "")
          .end_row();
    }
  }
};

}  // namespace

void add_window_row(TableWriter& sheet, const std::string& run, const engine::Reading& from, const engine::Reading& to,
                    std::size_t violating, std::optional<Duration> p99) {
  const double seconds = to_seconds(to.time - from.time);
  const io::IoTally io = to.io.since(from.io);
  EnergyLedger energy;
  for (std::size_t part = 0; part < part_names.size(); ++part)
    energy.parts[part] = to.energy.parts[part] - from.energy.parts[part];
  sheet.text("run", run)
      .number("start_s", to_seconds(from.time))
      .number("end_s", to_seconds(to.time))
      .number("power_w", energy.total().value / seconds)
      .number("mean_hosts_on", (to.host_seconds - from.host_seconds) / seconds)
      .number("iops", io.completed / seconds)
      .number("bandwidth_bytes_per_s", io.bytes() / seconds)
      .number("latency_mean_us", mean_latency_us(io))
      .number("violating_volumes", static_cast<double>(violating))
      .number("migrations", static_cast<double>(to.migrations - from.migrations))
      .energy(energy, {Part::host_idle, Part::cpu_compute, Part::cpu_io, Part::storage_idle, Part::storage_active,
                       Part::host_off, Part::host_transition, Part::cpu_migration, Part::storage_migration,
                       Part::network, Part::facility, Part::repair})
      .number("latency_p99_us", p99 ? std::optional(to_microseconds(*p99)) : std::nullopt)
      .end_row();
}

void name_event_columns(TableWriter& sheet) { sheet.name_columns("run,time_s,event,guest,host,device,reason"); }

void add_event_row(TableWriter& sheet, const std::string& run, Duration time, const engine::Event& event) {
  sheet.text("run", run)
      .number("time_s", to_seconds(time))
      .text("event", engine::Event::names[static_cast<std::size_t>(event.kind)])
      .text("guest", event.guest)
      .text("host", event.host)
      .text("device", event.device)
      .text("reason", event.reason)
      .end_row();
}

void write_run_tables(const std::string& folder, const std::string& run, const scenario::Inventory& inventory,
                      const engine::Outcome& outcome) {
  const RunSheets tables{run, inventory, outcome};
  constexpr std::array writers = {&RunSheets::hosts,   &RunSheets::drives, &RunSheets::guests,
                                  &RunSheets::volumes, &RunSheets::links,  &RunSheets::violations};
  for (std::size_t i = 0; i < writers.size(); ++i) {
    TableWriter sheet(folder + "/" + run_sheet_names[i]);
    (tables.*writers[i])(sheet);
    sheet.commit();
  }
}

}  // namespace iowatt::results
