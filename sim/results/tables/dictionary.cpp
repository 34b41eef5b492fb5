#include "sim/results/tables/dictionary.h"

namespace iowatt::results {
namespace {

constexpr ResultField run_column{"run", "The run's name"};
constexpr ResultField part_columns{"energy_PART_j", "Its share of each part of `energy_j` that it can have"};

ResultSection summary_section() {
  return {"summary.json",
          "It holds no wall-clock time, so equal studies have equal bytes.",
          {{"version", "Version of the file's format"},
           {"name", "The scenario's `name`, or that of its file"},
           {"description", "The scenario's `description`"},
           {"runs", "The runs that succeeded: see [A run](#a-run)"},
           {"groups", "The same runs, grouped over their seeds: see [A group](#a-group)"},
           {"failed", "The runs that failed, each with its `name`, its `parameters` and the `error`"},
           {"best",
            "The names of the groups with the least energy, ties included, among those that do the most work and "
            "violate least; for each setting, where policies are swept"},
           {"release", "The release of iowatt that wrote it"}}};
}

ResultSection run_section() {
  return {"A run",
          "Each figure is also a column of `runs.csv`, with `_` for `.` and the unit last: `io.latency_us.p99` is "
          "`io_latency_p99_us`. That table starts with `run` and a column for each swept key. Figures leave out the "
          "`warm_up`.",
          {{"name", "The swept keys and their values, as text"},
           {"parameters", "The same, as a map"},
           {"duration_s", "Simulated time"},
           {"energy_j.total", "The sum of the parts below"},
           {"energy_j.host_idle", "What running hosts would use at no load"},
           {"energy_j.cpu_compute", "What hosts use above that, for their guests' computing"},
           {"energy_j.cpu_io", "The further rise for the CPU load that I/O causes, on hosts and on stores' nodes"},
           {"energy_j.storage_idle", "Drives' idle, standby and sleep power, and the stores' own"},
           {"energy_j.storage_active", "What drives use above that, for guests' I/O"},
           {"energy_j.host_off", "Hosts that are switched off"},
           {"energy_j.host_transition", "Hosts that are booting or shutting down"},
           {"energy_j.cpu_migration", "The further rise in hosts' power for migrations"},
           {"energy_j.storage_migration", "What drives use to copy volumes"},
           {"energy_j.network", "Switches, and bytes sent"},
           {"energy_j.repair", "What drives and stores' nodes use to rebuild lost copies"},
           {"energy_j.facility", "Cooling and other overhead: (`pue` − 1) times all the other parts"},
           {"io.issued",
            "Requests that guests made: completed, failed and pending together. Images, probes and copies "
            "are counted apart"},
           {"io.completed", "Requests that were served"},
           {"io.failed", "Requests that were lost to a failure"},
           {"io.pending", "Requests that were still waiting or in service at the end"},
           {"io.reads", "Completed reads"},
           {"io.writes", "Completed writes"},
           {"io.bytes_read", "Bytes of the completed reads"},
           {"io.bytes_written", "Bytes of the completed writes"},
           {"io.iops", "Completed requests a second"},
           {"io.bytes_per_s", "Throughput, of reads and writes together"},
           {"io.latency_us.mean", "Mean latency of the completed requests"},
           {"io.latency_us.p50", "Their median latency. Percentiles are exact to 1%"},
           {"io.latency_us.p90", "The latency that 90% of them kept within"},
           {"io.latency_us.p95", "Likewise 95%"},
           {"io.latency_us.p99", "Likewise 99%"},
           {"io.latency_us.p999", "Likewise 99.9%"},
           {"io.latency_us.max", "The longest latency"},
           {"io.write_amplification", "Bytes written to the drives' media, over the bytes that were sent to them"},
           {"io.saturated_devices", "Drives whose queue was full for a second on end"},
           {"io.cache_hits", "Reads that a guest's `page_cache` served"},
           {"io.probes", "Probes that were run"},
           {"io.image_bytes", "Bytes of guests' images that were written"},
           {"io.network_bytes", "Bytes of I/O that crossed the network"},
           {"io.simulated_share", "The share of the completed requests that were simulated one by one: 0 at `fluid`"},
           {"placement.placed", "Guests that were given a host"},
           {"placement.rejected", "Guests that were not. They cost no energy, so read this beside the energy"},
           {"placement.migrations", "Completed moves, of guests or of volumes alone"},
           {"placement.hosts_used", "Hosts that held a guest at some time"},
           {"placement.devices_used", "Local drives and stores that held a volume at some time"},
           {"placement.mean_hosts_on", "Hosts that were on, as a mean over time"},
           {"placement.boots", "Times that a host was switched on"},
           {"placement.refused", "Placements and moves that the policy asked for and that did not fit"},
           {"placement.restarts", "Times that a guest was placed again after a failure"},
           {"placement.never_started",
            "Guests that were not rejected and never ran: they left, or the run ended, while they waited for room, a "
            "boot or their image"},
           {"placement.stranded", "Guests that a failure left without a host until the end"},
           {"placement.mean_start_delay_s", "Mean time from a guest's arrival to its start"},
           {"slo.volumes", "Volumes that have an objective"},
           {"slo.violating_volumes", "Those that missed one for longer than their `tolerance`"},
           {"slo.violation_time_share", "The share of their judged time in which they missed one"},
           {"slo.p99_by_mean", "Volumes whose `p99` was judged by `fluid`'s mean latencies, and so too kindly"},
           {"slo.slatah", "The share of hosts' running time in which their guests got less CPU than they asked for"},
           {"slo.pdm", "The share of the CPU that guests asked for and lost to migrations"},
           {"slo.slav", "`slatah` times `pdm`, as in Beloglazov and Buyya"},
           {"slo.cpu_shortfall_share", "The share of the CPU that guests asked for and did not get, for any reason"},
           {"migration.of_guests", "Completed moves in which a guest changed its host"},
           {"migration.aborted", "Moves that were given up, as after a failure"},
           {"migration.time_s", "The time that moves took, summed"},
           {"migration.volume_time_s", "The part of it spent copying volumes"},
           {"migration.downtime_s", "The time for which moves stopped guests, summed"},
           {"migration.memory_bytes", "Memory that was sent"},
           {"migration.volume_bytes", "Volumes' data that was copied"},
           {"jobs.finished", "Guests with `work` that did all of it"},
           {"jobs.mean_time_s", "Their mean time from arrival to end"},
           {"jobs.max_time_s", "The longest such time"},
           {"jobs.unfinished",
            "Jobs that had neither finished nor failed when they left or the run ended, rejected ones included"},
           {"jobs.failed", "Jobs that lost requests to a failure"},
           {"failures.hosts", "Failures of hosts and of stores' nodes"},
           {"failures.drives", "Failures of drives"},
           {"failures.rebuilt_bytes", "Bytes that were written to make lost copies again"},
           {"failures.lost_bytes",
            "Bytes of volumes that broken drives took with them, beyond what their copies or parity could bear"},
           {"failures.at_risk_s", "Time in which some data had fewer copies, or less parity, than it should"},
           {"work_done_share",
            "How much of what the guests asked for was done, from 0 to 1: see [Work done](../models/run.md#work-done)"},
           {"floor_j",
            "No policy could do the same work on less energy: see [The floor](../models/floor.md). Absent where there "
            "are jobs or failures"},
           {"rows_left_out.events", "Events that `events.csv` had no room for"},
           {"rows_left_out.violations", "Likewise the stretches of `violations.csv`"},
           {"facility.carbon_g", "Grams of CO₂ for the energy, by `facility.carbon`"},
           {"facility.purchase_cost",
            "The hosts' and drives' `purchase`, times the run's share of their `service_life`. Absent if none has one"},
           {"facility.embodied_carbon_g", "Likewise their `embodied_carbon`"},
           {"facility.cost", "Cost of the energy, in the currency of `facility.price`"}}};
}

ResultSection group_section() {
  return {"A group",
          "Runs that differ by `seed` alone.",
          {{"name", "The swept keys and their values, but for the seed"},
           {"parameters", "The same, as a map"},
           {"n", "Its runs"},
           {"mean", "The mean of each figure of a run"},
           {"ci95", "Half the width of each mean's 95% confidence interval. Absent for a single run"},
           {"baseline", "The name of the group that it is compared with"},
           {"difference", "`n`, `mean` and `ci95` of its figures less the baseline's, paired by seed"}}};
}

ResultSection groups_table() {
  return {"groups.csv",
          "A row for each group and figure. A column for each swept key follows the first.",
          {{"group", "The group's name"},
           {"figure", "A column of `runs.csv`"},
           {"n", "The group's runs"},
           {"mean", "The figure's mean over them"},
           {"ci95", "Half the width of its 95% confidence interval"},
           {"baseline", "The group that it is compared with"},
           {"difference", "The mean difference from that group, paired by seed"},
           {"difference_ci95", "Half the width of that difference's interval"}}};
}

ResultSection hosts_table() {
  return {"hosts.csv",
          "A row for each run and host or store.",
          {run_column,
           {"host", "Its name"},
           {"kind", "`host` or `store`"},
           {"model", "The host's model, or that of the store's drives"},
           {"used", "Whether it ever held a guest or a volume"},
           {"on_s", "Time that it was on"},
           {"overloaded_s", "Time in which its guests got less CPU than they asked for"},
           {"mean_load_share", "Its mean CPU utilisation while it was on, from 0 to 1"},
           {"boots", "Times that it was switched on"},
           {"energy_total_j", "Its energy, with that of its drives"},
           part_columns}};
}

ResultSection drives_table() {
  return {"drives.csv",
          "A row for each run and physical drive.",
          {run_column,
           {"drive", "Its host's or store's name, a slash, and its number there"},
           {"host", "That host or store"},
           {"model", "Its model"},
           {"kind", "`hdd` or `ssd`"},
           {"used", "Whether it ever held a volume"},
           {"saturated", "Whether its queue was ever full for a second on end"},
           {"busy_s", "Time in which it had a request"},
           {"asleep_s", "Time in a low-power state"},
           {"wake_ups", "Times that it left one"},
           {"written_bytes", "Bytes that were written to it"},
           {"write_amplification", "Bytes written to its media, over those"},
           {"state", "Of an SSD at the end: `fresh`, `transition` or `steady`"},
           {"projected_life_years", "Of an SSD: how long its flash would last at this run's pace of wear"},
           {"energy_idle_j", "Its idle, standby and sleep energy"},
           {"energy_active_j", "Its energy above that"}}};
}

ResultSection guests_table() {
  return {
      "guests.csv",
      "A row for each run and guest that arrived.",
      {run_column,
       {"guest", "Its name"},
       {"group", "The name of its entry in `guests`"},
       {"state", "At the end, such as `running`, `left`, `finished`, `failed`, `waiting`, `rejected` or `stranded`"},
       {"host", "Its last host"},
       {"arrived_s", "When it arrived"},
       {"started_s", "When it began to run"},
       {"left_s", "When it left"},
       {"cpu_asked_mi", "The computing that it asked for, in millions of instructions"},
       {"cpu_got_mi", "The computing that it got"},
       {"migrations", "Its completed moves"},
       {"downtime_s", "Time for which moves stopped it"},
       {"work_done_share", "How much of what it asked for was done. Empty if it left within the warm-up"},
       {"energy_total_j", "The energy that it caused. Idle power is no guest's"},
       part_columns}};
}

ResultSection volumes_table() {
  return {"volumes.csv",
          "A row for each run and volume.",
          {run_column,
           {"volume", "Its guest's name, a slash, and its own"},
           {"guest", "That guest"},
           {"device", "The drive or store that it last lay on"},
           {"mirror", "The drive of its second copy, if it is mirrored"},
           {"size_bytes", "Its size"},
           {"active_s", "Time for which its workload ran"},
           {"issued", "Requests that it made"},
           {"completed", "Those that were served"},
           {"failed", "Those that were lost to a failure"},
           {"pending", "Those that were still waiting or in service at the end"},
           {"read_bytes", "Bytes of its completed reads"},
           {"written_bytes", "Bytes of its completed writes"},
           {"iops", "Completed requests a second of `active_s`"},
           {"bandwidth_bytes_per_s", "Its throughput over the same time"},
           {"latency_mean_us", "Its mean latency"},
           {"latency_p99_us", "The latency that 99% of its requests kept within"},
           {"has_objective", "Whether it has an `slo`"},
           {"judged_s", "Time over which its objectives were judged"},
           {"violated_s", "The part of that in which it missed one"},
           {"violating", "Whether that is more than its `tolerance`"}}};
}

ResultSection links_table() {
  return {"links.csv",
          "A row for each run and each link that carried anything. A link that carries both ways at its full bandwidth "
          "has two, NAME_UP and NAME_DOWN.",
          {run_column,
           {"link", "Its name in the platform file, or else that of its host, its node or its rack"},
           {"bytes", "What it carried"},
           {"busy_s", "How long that takes at its full bandwidth"}}};
}

ResultSection windows_table() {
  return {"windows.csv",
          "A row for each run and `window` of time, for the whole data center. Without a `window`, a row lasts a "
          "minute, or a `step` if that is longer.",
          {run_column,
           {"start_s", "When the window starts"},
           {"end_s", "When it ends"},
           {"power_w", "Mean power"},
           {"mean_hosts_on", "Hosts that were on, as a mean over time"},
           {"iops", "Completed requests a second"},
           {"bandwidth_bytes_per_s", "Their throughput"},
           {"latency_mean_us", "Their mean latency"},
           {"violating_volumes", "Volumes that missed an objective in it"},
           {"migrations", "Moves that were completed in it"},
           {"energy_total_j", "Its energy"},
           part_columns,
           {"latency_p99_us", "The latency that 99% of its requests kept within. Empty at `fluid`"}}};
}

ResultSection violations_table() {
  return {
      "violations.csv",
      "A row for each stretch of windows in which a volume missed one objective for one cause: see "
      "[Causes](../models/causes.md). A run keeps its first 100,000 stretches, and the 100,000 longest of the rest.",
      {run_column,
       {"volume", "As in `volumes.csv`"},
       {"start_s", "When the stretch starts"},
       {"end_s", "When it ends"},
       {"objective",
        "The key of `slo`; or `availability` while its guest should run and does not, or nothing completes; or "
        "`failed_requests`"},
       {"limit",
        "What the objective allows: microseconds for `p99` and `mean`, requests or bytes a second for a rate, and "
        "otherwise a share from 0 to 1"},
       {"measured", "What the worst window of the stretch had, in the same unit"},
       {"cause",
        "What took most of the excess: `service`, `queue`, `cleaning`, `spin-up`, `cap`, `cpu`, `network`, "
        "`migration`, `rebuild` or `outage`"},
       {"neighbour",
        "The other volume, or for CPU and memory the other guest, that held most of that resource. Empty if "
        "others held less than a fifth of it"}}};
}

ResultSection events_table() {
  return {
      "events.csv",
      "A row for each thing that happened to a guest or to hardware, the warm-up included. A run keeps its first "
      "500,000. A row `left-out` then marks the time, and up to 50,000 more follow of the troubles: `wait`, "
      "`rejection`, `refusal`, `move-abort`, `failure` and `eviction`.",
      {run_column,
       {"time_s", "When it happened"},
       {"event",
        "Of a guest: `arrival`, `placement`, `mirror` (a volume's second copy), `wait` (for room), `rejection`, "
        "`start` (if later than its arrival), `move-start`, `move` (completed), `move-abort`, `eviction` (by a "
        "failure) or `departure`. Of hardware: `boot`, `shutdown`, `failure` or `repair`. Of a policy's order that "
        "could not be followed: `refusal`"},
       {"guest", "The guest, if any. Of a boot, the one that needs the host"},
       {"host", "The host or the store's node. Of a move, the one that it goes to"},
       {"device", "The drive or store of each of the guest's volumes, with `;` between them; or the drive that failed"},
       {"reason", "The engine's, such as which resource was short, and the policy's own. At most 300 bytes"}}};
}

}  // namespace

std::span<const ResultSection> result_dictionary() {
  static const std::vector<ResultSection> sections = {
      summary_section(), run_section(),   group_section(), groups_table(),  hosts_table(),      drives_table(),
      guests_table(),    volumes_table(), links_table(),   windows_table(), violations_table(), events_table()};
  return sections;
}

}  // namespace iowatt::results
