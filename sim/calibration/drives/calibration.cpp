#include "sim/calibration/drives/calibration.h"

#include <fmt/core.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "sim/calibration/drives/calibration_knobs.h"
#include "sim/calibration/drives/closed_loop_fit.h"
#include "sim/calibration/drives/load_curve_fit.h"
#include "sim/calibration/drives/power_fit.h"

namespace iowatt::calibration {
namespace {

/// Fits the times and rates. Rows in a lower power state say nothing of them, and a cap must not stand in their way.
Node fit_timing(const Node& start, DriveKind kind, std::span<const FioMeasurement> measurements, bool keep_state) {
  std::vector<FioMeasurement> timed;
  std::vector<FioMeasurement> closed_loops;
  for (const FioMeasurement& m : measurements) {
    if (m.idle() || m.power_state() > 0 || (!m.has_iops && !m.has_latency())) continue;
    // A load that the drive kept up with says nothing of its speed, unless latencies come with it.
    if (m.offered_iops > 0 && !m.has_latency() && m.iops() >= 0.99 * m.offered_iops) continue;
    timed.push_back(m);
    if (m.offered_iops == 0 || kind == DriveKind::hdd) closed_loops.push_back(m);
  }
  const bool metered = std::ranges::any_of(measurements, [](const FioMeasurement& m) { return m.power > Watts(); });
  const bool uncapped = metered && kind == DriveKind::ssd && start.find("power_state")->text == "0";
  Node fitted = uncapped ? start.without("power_caps").without("read_power_caps") : start;
  if (!closed_loops.empty()) fitted = fit_closed_loops(fitted, kind, closed_loops);
  if (closed_loops.size() < timed.size()) fitted = fit_load_curve(fitted, timed, keep_state);
  Node parameters = start;
  parameters.merge(fitted);
  return parameters;
}

}  // namespace

Calibration calibrate(const DriveModel& base, std::span<const FioMeasurement> measurements, bool keep_state) {
  const Node before = base.parameters();
  const DriveKind kind = base.sheet().kind;
  const Node fitted = fit_drive_power(fit_timing(before, kind, measurements, keep_state), kind, measurements);
  Calibration calibration{load_drive(fitted)->parameters()};
  for (const Node& after : calibration.parameters.items) {
    const std::string was = before.find(after.key) != nullptr ? to_text(*before.find(after.key)) : "-";
    if (was != to_text(after))
      calibration.fitted.push_back(
          {after.key, was, to_text(after), is_at_limit(calibration.parameters, kind, after.key)});
  }
  return calibration;
}

std::vector<Simulated> simulate_all(std::span<const FioMeasurement> measurements,
                                    const std::shared_ptr<const DriveModel>& drive) {
  std::vector<Simulated> simulated(measurements.size());
  tbb::parallel_for(std::size_t{0}, measurements.size(),
                    [&](std::size_t i) { simulated[i] = simulate(measurements[i], drive, 50'000); });
  return simulated;
}

std::vector<Simulated> cross_validate(const DriveModel& base, std::span<const FioMeasurement> measurements,
                                      std::size_t folds, bool keep_state) {
  std::vector<std::size_t> order(measurements.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [](std::size_t a, std::size_t b) { return Random::mix(a + 1) < Random::mix(b + 1); });
  std::vector<Simulated> simulated(measurements.size());
  tbb::parallel_for(std::size_t{0}, folds, [&](std::size_t fold) {
    std::vector<FioMeasurement> training;
    for (std::size_t i = 0; i < order.size(); ++i) {
      if (i % folds != fold) training.push_back(measurements[order[i]]);
    }
    const std::shared_ptr<const DriveModel> drive = load_drive(calibrate(base, training, keep_state).parameters);
    for (std::size_t i = fold; i < order.size(); i += folds) {
      simulated[order[i]] = simulate_all(measurements.subspan(order[i], 1), drive).front();
    }
  });
  return simulated;
}

ErrorSummary summary_of_ratios(std::span<const double> ratios) {
  if (ratios.empty()) return {};
  std::vector<double> errors;
  double close = 0;
  for (const double ratio : ratios) {
    errors.push_back(std::abs(ratio - 1));
    close += ratio >= 0.5 && ratio <= 2 ? 1 : 0;
  }
  std::sort(errors.begin(), errors.end());
  const auto quantile = [&](double share) {
    const double place = share * static_cast<double>(errors.size() - 1);
    const auto below = static_cast<std::size_t>(place);
    return std::lerp(errors[below], errors[std::min(below + 1, errors.size() - 1)], place - std::floor(place));
  };
  return {errors.size(), quantile(0.5), quantile(0.9), errors.back(), close / static_cast<double>(errors.size())};
}

Accuracy accuracy_of(std::span<const FioMeasurement> measurements, std::span<const Simulated> simulated) {
  std::vector<double> iops;
  std::vector<double> read_tails;
  std::vector<double> write_tails;
  std::vector<double> watts;
  for (std::size_t i = 0; i < measurements.size(); ++i) {
    const FioMeasurement& real = measurements[i];
    const Simulated& model = simulated[i];
    if (real.has_iops) iops.push_back(model.iops() / real.iops());
    if (real.power > Watts()) watts.push_back(model.power / real.power);
    if (real.read.iops > 0 && real.read.p99_latency > Duration())
      read_tails.push_back(model.read.p99_latency / real.read.p99_latency);
    if (real.write.iops > 0 && real.write.p99_latency > Duration())
      write_tails.push_back(model.write.p99_latency / real.write.p99_latency);
  }
  std::vector<double> tails = read_tails;
  tails.insert(tails.end(), write_tails.begin(), write_tails.end());
  return {summary_of_ratios(iops), summary_of_ratios(tails), summary_of_ratios(read_tails),
          summary_of_ratios(write_tails), summary_of_ratios(watts)};
}

}  // namespace iowatt::calibration
