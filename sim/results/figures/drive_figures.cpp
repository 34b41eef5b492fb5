#include "sim/results/figures/drive_figures.h"

namespace iowatt::results {

Figures figures_of(const io::DriveOutcome& outcome) {
  const DriveCounters& drive = outcome.drive;
  Figures figures;
  figures.set("duration_s", to_seconds(outcome.duration));
  figures.set("energy_j.total", (drive.idle_energy + drive.active_energy).value);
  for (const char* part : {"energy_j.host_idle", "energy_j.cpu_compute", "energy_j.cpu_io"}) figures.set(part, 0);
  figures.set("energy_j.storage_idle", drive.idle_energy.value);
  figures.set("energy_j.storage_active", drive.active_energy.value);
  set_io(figures, outcome.total, outcome.latencies, outcome.duration);
  figures.set("io.write_amplification", ratio(drive.media_bytes_written, drive.host_bytes_written, 1));
  figures.set("io.busy_share", ratio(to_seconds(drive.busy), to_seconds(outcome.duration)));
  figures.set_count("io.saturated_devices", outcome.saturated ? 1 : 0);
  figures.set_count("placement.placed", static_cast<double>(outcome.jobs.size()));
  for (const char* count : {"placement.rejected", "placement.migrations", "placement.hosts_used"})
    figures.set_count(count, 0);
  figures.set_count("placement.devices_used", 1);
  figures.set_count("slo.volumes", 0);
  figures.set_count("slo.violating_volumes", 0);
  figures.set("slo.violation_time_share", 0);
  return figures;
}

}  // namespace iowatt::results
