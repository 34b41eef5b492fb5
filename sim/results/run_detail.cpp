#include "sim/results/run_detail.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "sim/results/run_figures.h"

namespace iowatt {
namespace {

using Sample = RunTimeline::Sample;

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

/// A letter for each interval: '.' for off, and 'a' to 'z' for a share from 0 to 1.
template <class Name>
Json band_detail(const std::vector<Sample>& samples, std::vector<double> Sample::*seconds, bool may_be_off,
                 std::size_t things, const Name& name) {
  Json bands = Json::array();
  for (std::size_t band = 0; band < (samples.front().*seconds).size(); ++band) {
    std::string cells;
    for (std::size_t i = 1; i < samples.size(); ++i) {
      const double share = ((samples[i].*seconds)[band] - (samples[i - 1].*seconds)[band]) /
                           to_seconds(samples[i].reading.time - samples[i - 1].reading.time);
      const bool off = may_be_off && samples[i].host_on[band] == samples[i - 1].host_on[band];
      cells += off ? '.' : static_cast<char>('a' + std::lround(std::clamp(share, 0.0, 1.0) * 25));
    }
    const std::size_t first = RunTimeline::band_start(band, things);
    const std::size_t more = RunTimeline::band_start(band + 1, things) - first - 1;
    bands.push_back({more > 0 ? fmt::format("{} +{}", name(first), more) : name(first), cells});
  }
  return bands;
}

Json ssd_detail(const Inventory& inventory, const Outcome& outcome) {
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

Json volume_detail(const Inventory& inventory, const Outcome& outcome) {
  const auto badness = [&](std::size_t i) {
    return std::pair(violation_share(outcome.accounts.volumes[i]),
                     outcome.volumes[i].p99.value_or(outcome.volumes[i].tally.mean_latency()));
  };
  const auto active = [&](std::size_t i) { return outcome.volumes[i].tally.issued > 0 || badness(i).first > 0; };
  Json rows = Json::array();
  for (const std::size_t i : leading(outcome.volumes.size(), 10, active, badness)) {
    const Volume& volume = inventory.all.volumes[i];
    const VolumeOutcome& served = outcome.volumes[i];
    const Fate& fate = outcome.guests[volume.guest];
    const std::size_t place = volume.id - inventory.all.guests[volume.guest].volumes.front();
    const Device* device = fate.placed ? &inventory.all.devices[fate.place.devices[place]] : nullptr;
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

Json detail_of(const Inventory& inventory, const Outcome& outcome) {
  const std::vector<Sample>& samples = outcome.timeline.samples();
  Json times = Json::array();
  Json power = Json::array();
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const Reading& reading = samples[i].reading;
    times.push_back(to_seconds(reading.time));
    if (i > 0)
      power.push_back(four_digits(((reading.energy.total() - samples[i - 1].reading.energy.total()) /
                                   (reading.time - samples[i - 1].reading.time))
                                      .value));
  }
  return {{"latency_us", latency_detail(outcome.latencies)},
          {"times_s", times},
          {"power_w", power},
          {"hosts", band_detail(samples, &Sample::host_load, true, inventory.all.hosts.size(),
                                [&](std::size_t i) { return inventory.all.hosts[i].name; })},
          {"drives", band_detail(samples, &Sample::drive_busy, false, inventory.drives.size(),
                                 [&](std::size_t i) { return inventory.drives[i].name; })},
          {"ssds", ssd_detail(inventory, outcome)},
          {"worst_volumes", volume_detail(inventory, outcome)}};
}

}  // namespace iowatt
