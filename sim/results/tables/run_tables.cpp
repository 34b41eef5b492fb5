#include "sim/results/tables/run_tables.h"

#include <algorithm>

#include "devices/drive_kinds.h"
#include "sim/results/figures/run_figures.h"
#include "sim/results/figures/work_done.h"
#include "sim/results/tables/column_list.h"

namespace iowatt::results {
namespace {

std::optional<double> seconds_of(std::optional<Duration> time) {
  return time ? std::optional(to_seconds(*time)) : std::nullopt;
}

std::optional<double> microseconds_of(std::optional<Duration> time) {
  return time ? std::optional(to_microseconds(*time)) : std::nullopt;
}

std::optional<double> mean_latency_us(const io::IoTally& tally) {
  return tally.completed > 0 ? std::optional(to_microseconds(tally.mean_latency())) : std::nullopt;
}

/// What the rows of a finished run's tables are made from.
struct FinishedRun {
  std::string_view name;
  const scenario::Inventory& inventory;
  const engine::Outcome& outcome;
  const engine::Accounts& accounts = outcome.accounts;
  const ClusterView& all = inventory.all;

  /// Each of these is empty where there is no such thing.
  std::string_view device_name(std::optional<DeviceId> id) const {
    return id ? all.devices[*id].name : std::string_view();
  }
  std::string_view owner_name(const io::Owner& owner) const {
    if (owner.kind == io::Owner::Kind::volume) return all.volumes[owner.id].name;
    return owner.kind == io::Owner::Kind::guest ? all.guests[owner.id].name : std::string_view();
  }
};

/// A table with its first column. The `run` of a row is a FinishedRun, or the name of a run that is still going.
template <class Row>
ColumnList<Row> table_of_runs(std::string_view file, std::string_view lead) {
  return ColumnList<Row>(file, lead).add("run", "The run's name", [](const Row& row) {
    if constexpr (std::is_same_v<decltype(row.run), std::string_view>) {
      return row.run;
    } else {
      return row.run.name;
    }
  });
}

/// A host or a store.
struct HostRow {
  const FinishedRun& run;
  std::string_view name;
  std::string_view kind;
  std::string_view model;
  bool used;
  engine::CpuAccounts::OfHost cpu;
  std::uint32_t boots;
  const EnergyLedger& energy;
};

const ColumnList<HostRow>& hosts_table() {
  static const auto table =
      table_of_runs<HostRow>("hosts.csv", "A row for each run and host or store.")
          .add("host", "Its name", [](const HostRow& row) { return row.name; })
          .add("kind", "`host` or `store`", [](const HostRow& row) { return row.kind; })
          .add("model", "The host's model, or that of the store's drives", [](const HostRow& row) { return row.model; })
          .add("used", "Whether it ever held a guest or a volume", [](const HostRow& row) { return row.used; })
          .add("on_s", "Time that it was on", [](const HostRow& row) { return to_seconds(row.cpu.on); })
          .add("overloaded_s", "Time in which its guests got less CPU than they asked for",
               [](const HostRow& row) { return to_seconds(row.cpu.overloaded); })
          .add("mean_load_share", "Its mean CPU utilisation while it was on, from 0 to 1",
               [](const HostRow& row) { return ratio(row.cpu.load_seconds, to_seconds(row.cpu.on)); })
          .add("boots", "Times that it was switched on", [](const HostRow& row) { return row.boots; })
          .energy<Part::host_idle, Part::cpu_compute, Part::cpu_io, Part::storage_idle, Part::storage_active,
                  Part::host_off, Part::host_transition, Part::cpu_migration, Part::storage_migration, Part::repair>(
              "Its energy, with that of its drives");
  return table;
}

void write_hosts(TableWriter& writer, const FinishedRun& run) {
  const engine::Accounts& accounts = run.accounts;
  for (const Host& host : run.all.hosts) {
    hosts_table().write(writer,
                        {run, host.name, "host", host.model->name, accounts.usage.hosts_used[host.id],
                         accounts.cpu.hosts[host.id], accounts.usage.boots[host.id], accounts.energy.hosts[host.id]});
  }
  for (const DeviceId id : run.all.stores) {
    const Device& store = run.all.devices[id];
    const engine::CpuAccounts::OfHost always_on{.on = run.outcome.duration};
    hosts_table().write(writer, {run, store.name, "store", store.sheet->name, accounts.usage.devices_used[id],
                                 always_on, 0, accounts.energy.stores[run.inventory.store_index(id)]});
  }
}

struct DriveRow {
  const FinishedRun& run;
  DriveIndex index;
  const scenario::DrivePlan& plan = run.inventory.drives[index];
  const Device& device = run.all.devices[plan.device];
  const DriveCounters& counters = run.accounts.drives[index];

  std::optional<double> projected_life_years() const {
    const double years = to_seconds(run.outcome.duration) / (365.25 * 86400);
    return counters.life_used > 0 ? std::optional(years / counters.life_used) : std::nullopt;
  }
};

const ColumnList<DriveRow>& drives_table() {
  static const auto table =
      table_of_runs<DriveRow>("drives.csv", "A row for each run and physical drive.")
          .add("drive", "Its host's or store's name, a slash, and its number there",
               [](const DriveRow& row) { return std::string_view(row.plan.name); })
          .add("host", "That host or store",
               [](const DriveRow& row) {
                 return std::string_view(row.device.host ? row.run.all.hosts[*row.device.host].name : row.device.name);
               })
          .add("model", "Its model", [](const DriveRow& row) { return std::string_view(row.device.sheet->name); })
          .add("kind", "`hdd` or `ssd`", [](const DriveRow& row) { return name_of(row.device.sheet->kind); })
          .add("used", "Whether it ever held a volume",
               [](const DriveRow& row) { return row.run.accounts.usage.devices_used[row.device.id]; })
          .add("saturated", "Whether its queue was ever full for a second on end",
               [](const DriveRow& row) { return row.run.outcome.saturated[row.index]; })
          .add("busy_s", "Time in which it had a request",
               [](const DriveRow& row) { return to_seconds(row.counters.busy); })
          .add("asleep_s", "Time in a low-power state",
               [](const DriveRow& row) { return to_seconds(row.counters.asleep); })
          .add("wake_ups", "Times that it left one", [](const DriveRow& row) { return row.counters.wake_ups; })
          .add("written_bytes", "Bytes that were written to it",
               [](const DriveRow& row) { return row.counters.host_bytes_written; })
          .add("write_amplification", "Bytes written to its media, over those",
               [](const DriveRow& row) { return write_amplification(row.counters); })
          .add("state", "Of an SSD at the end: `fresh`, `transition` or `steady`",
               [](const DriveRow& row) { return row.counters.state; })
          .add("projected_life_years", "Of an SSD: how long its flash would last at this run's pace of wear",
               [](const DriveRow& row) { return row.projected_life_years(); })
          .add("energy_idle_j", "Its idle, standby and sleep energy",
               [](const DriveRow& row) { return row.counters.idle_energy.value; })
          .add("energy_active_j", "Its energy above that",
               [](const DriveRow& row) { return row.counters.active_energy.value; });
  return table;
}

void write_drives(TableWriter& writer, const FinishedRun& run) {
  for (DriveIndex drive = 0; drive < run.inventory.drives.size(); ++drive) drives_table().write(writer, {run, drive});
}

struct GuestRow {
  const FinishedRun& run;
  GuestId id;
  const scenario::GuestPlan& plan = run.inventory.guests[id];
  const engine::FinalState& end = run.outcome.guests[id];
  const EnergyLedger& energy = run.accounts.energy.guests[id];

  std::string_view state() const {
    constexpr std::array stages = {"rejected", "starting", "running", "stranded", "left", "waiting"};
    if (is_failed_job(run.inventory, run.outcome, id)) return "failed";
    return end.finished_work ? "finished" : stages[static_cast<std::size_t>(end.stage)];
  }
  std::optional<double> share_done() const {
    if (!in_measured_time(run.inventory, run.outcome, id)) return std::nullopt;
    return done_share(run.inventory, run.outcome, id);
  }
};

const ColumnList<GuestRow>& guests_table() {
  static const auto table =
      table_of_runs<GuestRow>("guests.csv", "A row for each run and guest that arrived.")
          .add("guest", "Its name",
               [](const GuestRow& row) { return std::string_view(row.run.all.guests[row.id].name); })
          .add("group", "The name of its entry in `guests`",
               [](const GuestRow& row) { return std::string_view(row.plan.group->name); })
          .add("state",
               "At the end, such as `running`, `left`, `finished`, `failed`, `waiting`, `rejected` or `stranded`",
               [](const GuestRow& row) { return row.state(); })
          .add("host", "Its last host",
               [](const GuestRow& row) {
                 return row.end.placed ? row.run.all.hosts[row.end.place.host].name : std::string_view();
               })
          .add("arrived_s", "When it arrived", [](const GuestRow& row) { return to_seconds(row.plan.start); })
          .add("started_s", "When it began to run", [](const GuestRow& row) { return seconds_of(row.end.started); })
          .add("left_s", "When it left", [](const GuestRow& row) { return seconds_of(row.end.left); })
          .add("cpu_asked_mi", "The computing that it asked for, in millions of instructions",
               [](const GuestRow& row) { return row.run.accounts.cpu.guests[row.id].asked; })
          .add("cpu_got_mi", "The computing that it got",
               [](const GuestRow& row) { return row.run.accounts.cpu.guests[row.id].got; })
          .add("migrations", "Its completed migrations",
               [](const GuestRow& row) { return row.run.accounts.migrations.guests[row.id].completed; })
          .add("downtime_s", "Time for which migrations stopped it",
               [](const GuestRow& row) { return to_seconds(row.run.accounts.migrations.guests[row.id].downtime); })
          .energy<Part::cpu_compute, Part::cpu_io, Part::storage_active, Part::cpu_migration, Part::storage_migration,
                  Part::repair>("The energy that it caused. Idle power is no guest's")
          .add("work_done_share", "How much of what it asked for was done. Empty if it left within the warm-up",
               [](const GuestRow& row) { return row.share_done(); });
  return table;
}

void write_guests(TableWriter& writer, const FinishedRun& run) {
  for (GuestId id = 0; id < run.outcome.guests.size(); ++id) guests_table().write(writer, {run, id});
}

struct VolumeRow {
  const FinishedRun& run;
  const Volume& volume;
  std::optional<DeviceId> device;
  std::optional<DeviceId> mirror;
  const engine::VolumeOutcome& served = run.outcome.volumes[volume.id];
  const io::IoTally& tally = served.tally;
  const engine::SloAccounts::OfVolume& slo = run.accounts.slo.volumes[volume.id];
};

const ColumnList<VolumeRow>& volumes_table() {
  static const auto table =
      table_of_runs<VolumeRow>("volumes.csv", "A row for each run and volume.")
          .add("volume", "Its guest's name, a slash, and its own",
               [](const VolumeRow& row) { return std::string_view(row.volume.name); })
          .add("guest", "That guest",
               [](const VolumeRow& row) { return std::string_view(row.run.all.guests[row.volume.guest].name); })
          .add("device", "The drive or store that it last lay on",
               [](const VolumeRow& row) { return row.run.device_name(row.device); })
          .add("mirror", "The drive of its second copy, if it is mirrored",
               [](const VolumeRow& row) { return row.run.device_name(row.mirror); })
          .add("size_bytes", "Its size", [](const VolumeRow& row) { return row.volume.size.value; })
          .add("active_s", "Time for which its workload ran",
               [](const VolumeRow& row) { return to_seconds(row.served.active); })
          .add("issued", "Requests that it made", [](const VolumeRow& row) { return row.tally.issued; })
          .add("completed", "Those that were served", [](const VolumeRow& row) { return row.tally.completed; })
          .add("failed", "Those that were lost to a failure", [](const VolumeRow& row) { return row.tally.failed; })
          .add("pending", "Those that were still waiting or in service at the end",
               [](const VolumeRow& row) { return std::max(0.0, row.tally.pending()); })
          .add("read_bytes", "Bytes of its completed reads", [](const VolumeRow& row) { return row.tally.bytes_read; })
          .add("written_bytes", "Bytes of its completed writes",
               [](const VolumeRow& row) { return row.tally.bytes_written; })
          .add("iops", "Completed requests a second of `active_s`",
               [](const VolumeRow& row) { return ratio(row.tally.completed, to_seconds(row.served.active)); })
          .add("bandwidth_bytes_per_s", "Its throughput over the same time",
               [](const VolumeRow& row) { return ratio(row.tally.bytes(), to_seconds(row.served.active)); })
          .add("latency_mean_us", "Its mean latency", [](const VolumeRow& row) { return mean_latency_us(row.tally); })
          .add("latency_p99_us", "The latency that 99% of its requests kept within",
               [](const VolumeRow& row) { return microseconds_of(row.served.p99); })
          .add("has_objective", "Whether it has an `slo`", [](const VolumeRow& row) { return row.volume.slo->any(); })
          .add("judged_s", "Time over which its SLOs were judged",
               [](const VolumeRow& row) { return to_seconds(row.slo.judged); })
          .add("violated_s", "The part of that in which it missed one",
               [](const VolumeRow& row) { return to_seconds(row.slo.violated); })
          .add("violating", "Whether that is more than its `tolerance`",
               [](const VolumeRow& row) { return is_violating(row.volume, row.run.outcome); })
          .add("caveat",
               "What `fluid` or `auto` [could not know](../models/fidelity.md#caveats) of it, such as `saturated` or "
               "`bursts;tails`. Usually empty",
               [](const VolumeRow& row) { return row.served.caveats.names(); });
  return table;
}

void write_volumes(TableWriter& writer, const FinishedRun& run) {
  for (GuestId id = 0; id < run.outcome.guests.size(); ++id) {
    const Placement& place = run.outcome.guests[id].place;
    const std::vector<VolumeId>& volumes = run.all.guests[id].volumes;
    for (std::size_t i = 0; i < volumes.size(); ++i) {
      VolumeRow row{run, run.all.volumes[volumes[i]], {}, {}};
      if (i < place.devices.size()) {
        row.device = place.devices[i];
        row.mirror = place.mirrors[i];
      }
      volumes_table().write(writer, row);
    }
  }
}

struct LinkRow {
  const FinishedRun& run;
  const engine::LinkOutcome& link;
};

const ColumnList<LinkRow>& links_table() {
  static const auto table =
      table_of_runs<LinkRow>("links.csv",
                             "A row for each run and each link that carried anything. A link that carries both ways at "
                             "its full bandwidth has two, NAME_UP and NAME_DOWN.")
          .add("link", "Its name in the platform file, or else that of its host, its node or its rack",
               [](const LinkRow& row) { return std::string_view(row.link.name); })
          .add("bytes", "What it carried", [](const LinkRow& row) { return row.link.bytes; })
          .add("busy_s", "How long that takes at its full bandwidth",
               [](const LinkRow& row) { return row.link.bytes / row.link.bandwidth.value; });
  return table;
}

void write_links(TableWriter& writer, const FinishedRun& run) {
  links_table().write_header(writer);
  for (const engine::LinkOutcome& link : run.outcome.links) links_table().write(writer, {run, link});
}

struct ViolationRow {
  const FinishedRun& run;
  const engine::Violation& violation;
  const engine::Miss& miss = violation.miss;
};

const ColumnList<ViolationRow>& violations_table() {
  static const auto table =
      table_of_runs<ViolationRow>(violations_file,
                                  "A row for each stretch of windows in which a volume missed one SLO for one cause: "
                                  "see [Causes](../models/causes.md). A run keeps its first 100,000 stretches, and the "
                                  "100,000 longest of the rest.")
          .add("volume", "As in `volumes.csv`",
               [](const ViolationRow& row) { return std::string_view(row.run.all.volumes[row.violation.volume].name); })
          .add("start_s", "When the stretch starts",
               [](const ViolationRow& row) { return to_seconds(row.violation.start); })
          .add("end_s", "When it ends", [](const ViolationRow& row) { return to_seconds(row.violation.end); })
          .add("objective",
               "The key of `slo`; or `availability` while its guest should run and does not, or nothing completes; or "
               "`failed_requests`",
               [](const ViolationRow& row) { return engine::slo_names[static_cast<std::size_t>(row.miss.slo)]; })
          .add("limit",
               "What the SLO allows: microseconds for `p99` and `mean`, requests or bytes a second for a rate, and "
               "otherwise a share from 0 to 1",
               [](const ViolationRow& row) { return row.miss.limit; })
          .add("measured", "What the worst window of the stretch had, in the same unit",
               [](const ViolationRow& row) { return row.miss.measured; })
          .add("cause",
               "What took most of the excess: `service`, `queue`, `cleaning`, `spin-up`, `cap`, `cpu`, `network`, "
               "`migration`, `rebuild` or `outage`",
               [](const ViolationRow& row) { return io::cause_names[static_cast<std::size_t>(row.miss.cause)]; })
          .add("neighbour",
               "The other volume, or for CPU and memory the other guest, that held most of that resource. Empty if "
               "others held less than a fifth of it",
               [](const ViolationRow& row) { return row.run.owner_name(row.violation.neighbour); });
  return table;
}

void write_violations(TableWriter& writer, const FinishedRun& run) {
  violations_table().write_header(writer);
  for (const engine::Violation& each : run.outcome.violations.kept) violations_table().write(writer, {run, each});
}

struct WindowRow {
  std::string_view run;
  const engine::Reading& from;
  const engine::Reading& to;
  std::size_t violating;
  std::optional<Duration> p99;
  EnergyLedger energy;
  io::IoTally io = to.io.since(from.io);
  double seconds = to_seconds(to.time - from.time);
};

const ColumnList<WindowRow>& windows_table() {
  static const auto table =
      table_of_runs<WindowRow>(windows_file,
                               "A row for each run and `window` of time, for the whole data center. Without a "
                               "`window`, a row lasts a minute, or a `step` if that is longer.")
          .add("start_s", "When the window starts", [](const WindowRow& row) { return to_seconds(row.from.time); })
          .add("end_s", "When it ends", [](const WindowRow& row) { return to_seconds(row.to.time); })
          .add("power_w", "Mean power", [](const WindowRow& row) { return row.energy.total().value / row.seconds; })
          .add("mean_hosts_on", "Hosts that were on, as a mean over time",
               [](const WindowRow& row) { return (row.to.host_seconds - row.from.host_seconds) / row.seconds; })
          .add("iops", "Completed requests a second",
               [](const WindowRow& row) { return row.io.completed / row.seconds; })
          .add("bandwidth_bytes_per_s", "Their throughput",
               [](const WindowRow& row) { return row.io.bytes() / row.seconds; })
          .add("latency_mean_us", "Their mean latency", [](const WindowRow& row) { return mean_latency_us(row.io); })
          .add("violating_volumes", "Volumes that missed an SLO in it",
               [](const WindowRow& row) { return row.violating; })
          .add("migrations", "Migrations that were completed in it",
               [](const WindowRow& row) { return row.to.migrations - row.from.migrations; })
          .energy<Part::host_idle, Part::cpu_compute, Part::cpu_io, Part::storage_idle, Part::storage_active,
                  Part::host_off, Part::host_transition, Part::cpu_migration, Part::storage_migration, Part::network,
                  Part::facility, Part::repair>("Its energy")
          .add("latency_p99_us", "The latency that 99% of its requests kept within. Empty at `fluid`",
               [](const WindowRow& row) { return microseconds_of(row.p99); });
  return table;
}

struct EventRow {
  std::string_view run;
  Duration time;
  const engine::Event& event;
};

const ColumnList<EventRow>& events_table() {
  static const auto table =
      table_of_runs<EventRow>(
          events_file,
          "A row for each thing that happened to a guest or to hardware, the warm-up included. A run keeps its first "
          "500,000. A row `left-out` then marks the time, and up to 50,000 more follow of the troubles: `wait`, "
          "`rejection`, `refusal`, `move-abort`, `failure` and `eviction`.")
          .add("time_s", "When it happened", [](const EventRow& row) { return to_seconds(row.time); })
          .add("event",
               "Of a guest: `arrival`, `placement`, `mirror` (a volume's second copy), `wait` (for room), `rejection`, "
               "`start` (if later than its arrival), `move-start`, `move` (completed), `move-abort`, `eviction` (by a "
               "failure) or `departure`. Of hardware: `boot`, `shutdown`, `failure` or `repair`. Of a policy's order "
               "that could not be followed: `refusal`",
               [](const EventRow& row) { return engine::Event::names[static_cast<std::size_t>(row.event.kind)]; })
          .add("guest", "The guest, if any. Of a boot, the one that needs the host",
               [](const EventRow& row) { return row.event.guest; })
          .add("host", "The host or the store's node. Of a migration, the one that it goes to",
               [](const EventRow& row) { return row.event.host; })
          .add("device",
               "The drive or store of each of the guest's volumes, with `;` between them; or the drive that failed",
               [](const EventRow& row) { return row.event.device; })
          .add("reason", "The engine's, such as which resource was short, and the policy's own. At most 300 bytes",
               [](const EventRow& row) { return row.event.reason; });
  return table;
}

}  // namespace

void add_window_row(TableWriter& writer, const std::string& run, const engine::Reading& from, const engine::Reading& to,
                    std::size_t violating, std::optional<Duration> p99) {
  EnergyLedger energy;
  for (std::size_t part = 0; part < part_names.size(); ++part)
    energy.parts[part] = to.energy.parts[part] - from.energy.parts[part];
  windows_table().write(writer, {run, from, to, violating, p99, energy});
}

void name_event_columns(TableWriter& writer) { events_table().write_header(writer); }

void add_event_row(TableWriter& writer, const std::string& run, Duration time, const engine::Event& event) {
  events_table().write(writer, {run, time, event});
}

void write_run_tables(const std::string& folder, const std::string& run, const scenario::Inventory& inventory,
                      const engine::Outcome& outcome) {
  const auto write = [&](const ResultSection& table, void (*write_rows)(TableWriter&, const FinishedRun&)) {
    TableWriter writer(folder + "/" + std::string(table.name));
    write_rows(writer, {run, inventory, outcome});
    writer.commit();
  };
  write(hosts_table().section(), write_hosts);
  write(drives_table().section(), write_drives);
  write(guests_table().section(), write_guests);
  write(volumes_table().section(), write_volumes);
  write(links_table().section(), write_links);
  write(violations_table().section(), write_violations);
}

std::vector<ResultSection> run_table_sections() {
  return {hosts_table().section(), drives_table().section(),  guests_table().section(),     volumes_table().section(),
          links_table().section(), windows_table().section(), violations_table().section(), events_table().section()};
}

}  // namespace iowatt::results
