#include "sim/calibration/drives/load_curve_fit.h"

#include <fmt/core.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/params.h"
#include "sim/calibration/drives/calibration_knobs.h"
#include "sim/calibration/drives/misfit.h"

namespace iowatt::calibration {
namespace {

double ns(Duration time) { return static_cast<double>(time.value); }
bool is_saturated(const FioMeasurement& m) { return m.has_iops && m.iops() < 0.99 * m.offered_iops; }
double pages_a_second(const FioMeasurement& m) { return m.write.iops * std::max(m.mean_size / 4096, 1.0); }

double median_of(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

/// An SSD's parameters, with the means to turn them.
struct TunedSsd {
  Node keys;

  double get(std::string_view key) const { return knob_named(DriveKind::ssd, key).get(keys); }
  void set(std::string_view key, double value) { knob_named(DriveKind::ssd, key).set(keys, value); }
  void put(const std::string& key, std::string text) { keys.set(key, Node::scalar(std::move(text))); }
  double count(std::string_view key) const { return Value<double>::read(*keys.find(key)); }
};

/// The rows with an offered load, from the lightest, and what they show directly.
struct LoadCurve {
  std::vector<FioMeasurement> below;  ///< Below saturation.
  std::vector<FioMeasurement> saturated;
  double peak_iops = 0;
  double peak_pages = 0;  ///< Written a second.
  double read_floor = 0;  ///< The latency at no load, in nanoseconds; 0 when unknown.
  double write_floor = 0;

  explicit LoadCurve(std::span<const FioMeasurement> measurements) {
    for (const FioMeasurement& m : measurements) {
      if (m.offered_iops == 0) continue;
      (is_saturated(m) ? saturated : below).push_back(m);
      peak_iops = std::max(peak_iops, m.iops());
      peak_pages = std::max(peak_pages, pages_a_second(m));
    }
    std::ranges::stable_sort(below, {}, &FioMeasurement::offered_iops);
    std::ranges::stable_sort(saturated, {}, &FioMeasurement::offered_iops);
    read_floor = 0.9 * least_latency(&FioMeasurement::read, 0.4);
    write_floor = least_latency(&FioMeasurement::write, 0.7);
  }

  /// The least mean; without one, a usual share of the least p99.
  double least_latency(fio::FioDirection FioMeasurement::*side, double share_of_p99) const {
    double least = INFINITY;
    for (const FioMeasurement& m : below) {
      const fio::FioDirection& of = m.*side;
      const double mean = of.mean_latency > Duration() ? ns(of.mean_latency) : share_of_p99 * ns(of.p99_latency);
      if (mean > 0) least = std::min(least, mean);
    }
    return std::isinf(least) ? 0 : least;
  }
  double size() const { return (below.empty() ? saturated : below).front().mean_size; }
};

/// A controller and an interface that are not the limit, and the latencies of an idle drive.
void seed_floors(const LoadCurve& curve, TunedSsd& ssd) {
  const bool beyond_sata = curve.peak_iops > 100e3 || (curve.write_floor > 0 && curve.write_floor < 15e3);
  if (beyond_sata && ssd.keys.find("interface")->text != "nvme") {
    ssd.put("interface", "nvme");
    ssd.put("queue_depth", "1024");
    for (const char* link : {"read_link", "write_link"}) ssd.set(link, std::max(ssd.get(link), 3.2e9));
    ssd.set("channel_rate", std::max(ssd.get("channel_rate"), 800e6));
  }
  ssd.put("coalesce_time", "0s");
  ssd.put("turnaround", "0s");
  for (const auto& [side, floor] :
       {std::pair<std::string, double>("read", curve.read_floor), {"write", curve.write_floor}}) {
    if (floor == 0) continue;
    ssd.set(side + "_link",
            std::max({ssd.get(side + "_link"), 2 * curve.peak_iops * curve.size(), 4e9 * curve.size() / floor}));
    ssd.set(side + "_command", std::min({ssd.get(side + "_command"), 0.2e9 / curve.peak_iops, floor / 4}));
    double rest = floor - ssd.get(side + "_command") - 1e9 * curve.size() / ssd.get(side + "_link");
    if (side == "read") {
      rest -= 1e9 * std::min(curve.size(), 16384.0) / ssd.get("channel_rate");
      const double part = curve.size() <= 4096 ? ssd.get("partial_read") : 1;
      ssd.set("read_time", std::min(ssd.get("read_time"), 0.9 * rest / part));
      rest -= ssd.get("read_time") * part;
    }
    ssd.set(side + "_overhead", rest);
  }
}

/// Sets the time of a program, and the dies if that time would be implausible, so that the flash takes `pages` a
/// second.
void seed_flash_rate(double pages, TunedSsd& ssd) {
  const auto rate_with = [&](double program_time) {
    TunedSsd flash_alone = ssd;
    flash_alone.set("program_time", program_time);
    flash_alone.put("write_command", "1ns");
    flash_alone.put("journal_time", "0s");
    flash_alone.put("cleaning_burst", "0s");
    flash_alone.put("slc_cache", "0B");
    return load_drive(flash_alone.keys)->sheet().write_iops;
  };
  const auto dies = [&] { return ssd.count("dies_per_channel"); };
  while (rate_with(500e3) < pages && 2 * dies() <= most_dies_per_channel) {
    ssd.put("dies_per_channel", fmt::format("{}", 2 * dies()));
    if (ssd.count("channels") == 8 && rate_with(500e3) < pages) ssd.put("channels", "16");
  }
  while (rate_with(3e6) > pages && dies() >= 2) ssd.put("dies_per_channel", fmt::format("{}", std::floor(dies() / 2)));
  double quick = 100e3;
  double slow = 10e6;
  while (slow > 1.002 * quick) (rate_with(std::sqrt(quick * slow)) > pages ? quick : slow) = std::sqrt(quick * slow);
  ssd.set("program_time", quick);
}

/// A read meets a busy die with the chance u, and then waits for an exponential time m: its p99 is m ln(100 u).
void seed_read_waits(const LoadCurve& curve, double most_pages, TunedSsd& ssd) {
  std::vector<double> waits;
  for (const FioMeasurement& m : curve.below) {
    const double busy = pages_a_second(m) / most_pages;
    if (m.read.p99_latency > Duration() && busy > 0.02)
      waits.push_back((ns(m.read.p99_latency) - curve.read_floor) / std::log(100 * busy));
  }
  if (waits.empty()) return;
  ssd.put("program_suspend", "true");
  ssd.put("erase_suspend", "true");
  ssd.put("suspend_jitter", "100%");
  ssd.set("suspend_time", median_of(waits));
}

/// Bursts of length T stall writes for T less the time in which they fill the headroom. The journal gives their p99 a
/// floor. Tries a grid of all three on those formulas, since a search by simulation cannot find where a stall begins.
void seed_write_stalls(const LoadCurve& curve, double most_pages, bool cleans, TunedSsd& ssd) {
  std::vector<double> journals = {0};
  for (const FioMeasurement& m : curve.below) {
    if (m.write.p99_latency > Duration())
      journals.push_back(std::clamp(ns(m.write.p99_latency) - curve.write_floor, 0.0, 200e3));
  }
  if (journals.size() == 1) return;
  const auto misfit_of = [&](double journal, double burst, double headroom) {
    const double pages_per_burst = 1.3 * burst * 1e-9 * most_pages;
    double sum = (journal > 0 ? 0.02 : 0) + (burst > 0 ? 0.02 : 0);  // Each mechanism must earn its place.
    for (const FioMeasurement& m : curve.below) {
      if (m.write.iops == 0) continue;
      const double page_ns = 1e9 / pages_a_second(m);
      const double stall = std::max(burst - headroom * page_ns, 0.0);
      const double p99 = std::max(curve.write_floor + std::max(journal, stall - 0.01 * pages_per_burst * page_ns),
                                  1.25 * curve.write_floor);
      const double mean =
          curve.write_floor + journal / 64 + (stall > 0 ? stall * stall / page_ns / 2 / pages_per_burst : 0);
      sum += std::pow(softened(log_error(Duration(std::llround(p99)), m.write.p99_latency), 0.7), 2) +
             0.1 * std::pow(softened(log_error(Duration(std::llround(mean)), m.write.mean_latency), 0.7), 2);
    }
    return sum;
  };
  struct Stalls {
    double misfit = INFINITY, journal = 0, burst = 0, headroom = 0;
  } best;
  const auto consider = [&](double journal, double burst, double headroom) {
    const double misfit = misfit_of(journal, burst, headroom);
    if (misfit < best.misfit) best = {misfit, journal, burst, headroom};
  };
  for (const double journal : journals) {
    consider(journal, 0, 0);
    for (int length = 0; cleans && length < 50; ++length) {
      const double burst = 100e3 * std::pow(1.13, length);
      for (int onset = 0; onset < 60; ++onset)
        consider(journal, burst, burst * 1e-9 * curve.peak_pages * std::pow(0.93, onset));
    }
  }
  ssd.put("journal_every", "64");
  ssd.put("journal_time", "0s");
  ssd.put("cleaning_burst", "0s");
  if (best.journal > 0) ssd.set("journal_time", best.journal);
  if (best.burst == 0) return;
  ssd.set("cleaning_burst", best.burst);
  ssd.set("cleaning_headroom", best.headroom * 4096);
}

/// `reserve` is how far above the highest load the drive is taken to saturate, if no row shows where it does.
TunedSsd seed_of_curve(TunedSsd ssd, const LoadCurve& curve, bool keep_state, double reserve) {
  seed_floors(curve, ssd);
  if (curve.peak_pages == 0) return ssd;
  if (!keep_state) ssd.put("state", "steady");
  const double most_pages = curve.saturated.empty() ? reserve * curve.peak_pages : curve.peak_pages;
  // The reads take a little of the dies' time too.
  seed_flash_rate(1.02 * most_pages, ssd);
  seed_read_waits(curve, most_pages, ssd);
  seed_write_stalls(curve, most_pages, ssd.keys.find("state")->text != "fresh", ssd);
  return ssd;
}

/// The sum of squared errors over simulated runs.
double curve_misfit(const TunedSsd& ssd, std::span<const FioMeasurement> measurements) {
  const std::shared_ptr<const DriveModel> drive = load_drive(ssd.keys);
  const double requests = std::clamp(80'000.0 / static_cast<double>(measurements.size()), 4'000.0, 12'000.0);
  std::vector<double> misfits(measurements.size());
  tbb::parallel_for(std::size_t{0}, measurements.size(), [&](std::size_t i) {
    const FioMeasurement& real = measurements[i];
    const Simulated model = simulate(real, drive, real.offered_iops > 0 ? requests : 2'000);
    const auto add = [&](double weight, double error) { misfits[i] += std::pow(weight * softened(error), 2); };
    if (real.has_iops) add(real.offered_iops > 0 ? 2 : 1, std::log(std::max(model.iops() / real.iops(), 1e-4)));
    if (real.offered_iops == 0) return;
    // A saturated drive shows its closed loop, and little of its flash.
    const double weight = is_saturated(real) ? 0.4 : 1;
    add(weight, log_error(model.read.p99_latency, real.read.p99_latency));
    add(0.4 * weight, log_error(model.read.mean_latency, real.read.mean_latency));
    // The latency of writes spans three orders of magnitude, so a given ratio counts for less.
    add(weight, log_error(model.write.p99_latency, real.write.p99_latency) / 5);
    add(0.4 * weight, log_error(model.write.mean_latency, real.write.mean_latency) / 5);
  });
  return std::accumulate(misfits.begin(), misfits.end(), 0.0);
}

}  // namespace

Node fit_load_curve(const Node& parameters, std::span<const FioMeasurement> measurements, bool keep_state) {
  const LoadCurve curve(measurements);
  // Saturated rows repeat one state, which the heaviest load reaches soonest.
  std::vector<FioMeasurement> rows = curve.below;
  if (!curve.saturated.empty()) rows.push_back(curve.saturated.back());
  std::ranges::copy_if(measurements, std::back_inserter(rows), [](const auto& m) { return m.offered_iops == 0; });

  TunedSsd best{parameters};
  double least = curve_misfit(best, rows);
  const auto improves = [&](const TunedSsd& candidate) {
    if (to_text(candidate.keys) == to_text(best.keys)) return false;
    const double misfit = curve_misfit(candidate, rows);
    if (misfit > 0.985 * least) return false;
    least = misfit;
    best = candidate;
    return true;
  };
  for (const double reserve : {1.08, 1.4, 2.5}) {
    improves(seed_of_curve({parameters}, curve, keep_state, reserve));
    if (!curve.saturated.empty() || curve.peak_pages == 0) break;
  }
  for (const char* key : {"suspend_when_full", "program_suspend", "erase_suspend"}) {
    TunedSsd other = best;
    other.put(key, other.keys.find(key)->text == "true" ? "false" : "true");
    improves(other);
  }
  // Each key, and the first step in its logarithm.
  const std::pair<const char*, double> turns[] = {
      {"suspend_time", 0.2},   {"suspend_jitter", 0.3}, {"read_overhead", 0.5},     {"read_time", 0.2},
      {"program_time", 0.08},  {"cleaning_burst", 0.2}, {"cleaning_headroom", 0.2}, {"journal_time", 0.3},
      {"write_overhead", 0.2}, {"write_command", 0.7}};
  for (const double scale : {1.0, 0.4}) {
    for (const auto& [key, first_step] : turns) {
      const bool stalls = best.get("cleaning_burst") > 0;
      if (best.get(key) == 0 || (!stalls && std::string_view(key) == "cleaning_headroom")) continue;
      const auto turned = [&, key = key](double step) {
        TunedSsd other = best;
        other.set(key, best.get(key) * std::exp(step));
        return improves(other);
      };
      const double step = scale * first_step;
      const double way = turned(step) ? step : turned(-step) ? -step : 0;
      for (int more = 0; way != 0 && more < 4 && turned(way);) ++more;
    }
  }
  return best.keys;
}

}  // namespace iowatt::calibration
