#include "sim/results/figures/run_detail.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "devices/drive_kinds.h"
#include "sim/results/figures/run_figures.h"

namespace iowatt::results {
namespace {

using Sample = engine::RunTimeline::Sample;

double four_digits(double value) { return std::stod(fmt::format("{:.4g}", std::abs(value) < 1e-300 ? 0 : value)); }

/// The first `most` of the indexes below `count` that `wanted` accepts, by falling `merit`.
template <class Wanted, class Merit>
std::vector<std::size_t> leading(std::size_t count, std::size_t most, const Wanted& wanted, const Merit& merit) {
  std::vector<std::size_t> indexes;
  for (std::size_t i = 0; i < count; ++i) {
    if (wanted(i)) indexes.push_back(i);
  }
  std::ranges::stable_sort(indexes, std::greater(), merit);
  indexes.resize(std::min(indexes.size(), most));
  return indexes;
}

Json latency_detail(const Histogram& latencies) {
  Json points = Json::array();
  for (const double share : {0.01, 0.05, 0.1,  0.2,  0.3,  0.4,  0.5,   0.6,   0.7,   0.8,    0.85,
                             0.9,  0.93, 0.95, 0.97, 0.98, 0.99, 0.995, 0.998, 0.999, 0.9995, 0.9999}) {
    if (latencies.count() > 0) points.push_back({share, four_digits(to_microseconds(latencies.quantile(share)))});
  }
  return points;
}

using BandSeconds = std::vector<double> Sample::*;

/// A letter for each interval: '.' for off, and 'a' to 'z' for a share from 0 to 1. Without `on`, it is always on.
std::string band_cells(const std::vector<Sample>& samples, std::size_t band, BandSeconds seconds, BandSeconds on) {
  std::string cells;
  for (std::size_t i = 1; i < samples.size(); ++i) {
    const double share = ((samples[i].*seconds)[band] - (samples[i - 1].*seconds)[band]) /
                         to_seconds(samples[i].reading.time - samples[i - 1].reading.time);
    const bool off = on != nullptr && (samples[i].*on)[band] == (samples[i - 1].*on)[band];
    cells += off ? '.' : static_cast<char>('a' + std::lround(std::clamp(share, 0.0, 1.0) * 25));
  }
  return cells;
}

std::string band_name(const std::string& first, std::size_t members) {
  return members > 1 ? fmt::format("{} +{}", first, members - 1) : first;
}

Json host_bands(const std::vector<Host>& hosts, const std::vector<Sample>& samples) {
  Json bands = Json::array();
  for (std::size_t band = 0; band < samples.front().host_load.size(); ++band) {
    const std::size_t first = engine::RunTimeline::band_start(band, hosts.size());
    bands.push_back({band_name(hosts[first].name, engine::RunTimeline::band_start(band + 1, hosts.size()) - first),
                     band_cells(samples, band, &Sample::host_load, &Sample::host_on)});
  }
  return bands;
}

Json drive_bands(const scenario::Inventory& inventory, const engine::RunTimeline& timeline) {
  Json bands = Json::array();
  for (const engine::DriveBands::Band& band : timeline.drive_bands().all()) {
    const scenario::DrivePlan& first = inventory.drives[band.drives.front()];
    bands.push_back({band_name(first.name, band.drives.size()) + " " + title_of(first.model->sheet().kind),
                     band_cells(timeline.samples(), bands.size(), &Sample::drive_busy,
                                band.in_hosts ? &Sample::drive_on : nullptr)});
  }
  return bands;
}

/// For each cause that occurs, the seconds that volumes spent in violation in each interval.
Json violation_detail(const engine::ViolationsOverTime& over_time) {
  Json causes = Json::object();
  for (std::size_t cause = 0; cause < io::cause_names.size(); ++cause) {
    std::vector<double> seconds;
    for (const io::ByCause& interval : over_time.seconds) seconds.push_back(four_digits(interval.seconds[cause]));
    if (std::ranges::any_of(seconds, [](double each) { return each > 0; })) causes[io::cause_names[cause]] = seconds;
  }
  return {{"interval_s", to_seconds(over_time.interval)}, {"seconds", causes}};
}

Json ssd_detail(const scenario::Inventory& inventory, const engine::Outcome& outcome) {
  const std::vector<DriveCounters>& drives = outcome.accounts.drives;
  const auto written = [&](std::size_t i) {
    return inventory.drives[i].model->sheet().kind == DriveKind::ssd && drives[i].host_bytes_written > 0;
  };
  std::map<std::string, std::size_t> states;
  for (std::size_t i = 0; i < drives.size(); ++i) {
    if (written(i)) ++states[drives[i].state];
  }
  Json rows = Json::array();
  for (const std::size_t i :
       leading(drives.size(), 16, written, [&](std::size_t i) { return drives[i].media_bytes_written; })) {
    rows.push_back({{"name", inventory.drives[i].name},
                    {"state", drives[i].state},
                    {"written_bytes", four_digits(drives[i].host_bytes_written)},
                    {"write_amplification", four_digits(write_amplification(drives[i]))}});
  }
  return {{"states", states}, {"most_written", rows}};
}

Json volume_detail(const scenario::Inventory& inventory, const engine::Outcome& outcome) {
  const auto badness = [&](std::size_t i) {
    return std::pair(violation_share(outcome.accounts.slo.volumes[i]),
                     outcome.volumes[i].p99.value_or(outcome.volumes[i].tally.mean_latency()));
  };
  const auto active = [&](std::size_t i) { return outcome.volumes[i].tally.issued > 0 || badness(i).first > 0; };
  Json rows = Json::array();
  for (const std::size_t i : leading(outcome.volumes.size(), 10, active, badness)) {
    const Volume& volume = inventory.all.volumes[i];
    const engine::VolumeOutcome& served = outcome.volumes[i];
    const engine::FinalState& final_state = outcome.guests[volume.guest];
    const std::size_t place = volume.id - inventory.all.guests[volume.guest].volumes.front();
    const Device* device = final_state.placed ? &inventory.all.devices[final_state.place.devices[place]] : nullptr;
    rows.push_back({{"name", volume.name},
                    {"device", device != nullptr ? device->name : ""},
                    {"model", device != nullptr ? device->sheet->name : ""},
                    {"violation_share", volume.slo->any() ? Json(four_digits(badness(i).first)) : Json()},
                    {"iops", four_digits(ratio(served.tally.completed, to_seconds(served.active)))},
                    {"mean_us", four_digits(to_microseconds(served.tally.mean_latency()))},
                    {"p99_us", served.p99 ? Json(four_digits(to_microseconds(*served.p99))) : Json()}});
  }
  return rows;
}

}  // namespace

Json detail_of(const scenario::Inventory& inventory, const engine::Outcome& outcome) {
  const std::vector<Sample>& samples = outcome.timeline.samples();
  Json times = Json::array();
  Json power = Json::array();
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const engine::Reading& reading = samples[i].reading;
    times.push_back(to_seconds(reading.time));
    if (i > 0)
      power.push_back(four_digits(((reading.energy.total() - samples[i - 1].reading.energy.total()) /
                                   (reading.time - samples[i - 1].reading.time))
                                      .value));
  }
  return {{"latency_us", latency_detail(outcome.latencies)},
          {"times_s", times},
          {"power_w", power},
          {"hosts", host_bands(inventory.all.hosts, samples)},
          {"drives", drive_bands(inventory, outcome.timeline)},
          {"violations", violation_detail(outcome.violations.over_time)},
          {"ssds", ssd_detail(inventory, outcome)},
          {"worst_volumes", volume_detail(inventory, outcome)}};
}

}  // namespace iowatt::results
