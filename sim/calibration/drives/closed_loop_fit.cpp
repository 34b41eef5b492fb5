#include "sim/calibration/drives/closed_loop_fit.h"

#include <tbb/parallel_for.h>

#include <Eigen/Dense>
#include <algorithm>
#include <cmath>
#include <unsupported/Eigen/LevenbergMarquardt>

#include "sim/calibration/drives/calibration_knobs.h"
#include "sim/calibration/drives/misfit.h"

namespace iowatt::calibration {
namespace {

constexpr Eigen::Index residuals_per_measurement = 5;
constexpr double probe_step = 0.1;  // In the logarithm. Large, as a simulation is not smooth.

/// The misfit of a drive whose knobs are at exp(x) times their starting values, and a weak pull back to those.
class Misfit : public Eigen::DenseFunctor<double> {
public:
  Misfit(Node start, std::vector<Knob> knobs, std::span<const FioMeasurement> measurements)
      : DenseFunctor(static_cast<int>(knobs.size()),
                     static_cast<int>(measurements.size() * residuals_per_measurement + knobs.size())),
        start_(std::move(start)),
        knobs_(std::move(knobs)),
        measurements_(measurements),
        requests_(std::clamp(120'000.0 / static_cast<double>(measurements.size()), 800.0, 4'000.0)) {}

  Node parameters_at(const Eigen::VectorXd& x) const {
    Node parameters = start_;
    for (std::size_t i = 0; i < knobs_.size(); ++i) {
      knobs_[i].set(parameters, knobs_[i].get(start_) * std::exp(x[static_cast<Eigen::Index>(i)]));
    }
    return parameters;
  }

  int operator()(const Eigen::VectorXd& x, Eigen::VectorXd& residuals) const {
    const std::shared_ptr<const DriveModel> drive = load_drive(parameters_at(x));
    residuals.resize(values());
    // An HDD's latencies hang on firmware policies that the model has only in outline, so they count for less.
    const double latency_weight = drive->sheet().kind == DriveKind::hdd ? 0.1 : 0.3;
    tbb::parallel_for(std::size_t{0}, measurements_.size(), [&](std::size_t i) {
      const FioMeasurement& real = measurements_[i];
      const Simulated model = simulate(real, drive, requests_);
      // With one direction, the mean latency only repeats the IOPS.
      const bool only_latency = !real.has_iops || real.offered_iops > 0;
      const double mixed = only_latency ? 1 : real.read.iops > 0 && real.write.iops > 0 ? latency_weight : 0;
      residuals.segment(static_cast<Eigen::Index>(i) * residuals_per_measurement, residuals_per_measurement)
          << (real.has_iops ? softened(std::log(std::max(model.iops() / real.iops(), 1e-4))) : 0),
          mixed * softened(log_error(model.read.mean_latency, real.read.mean_latency)),
          mixed * softened(log_error(model.write.mean_latency, real.write.mean_latency)),
          latency_weight / 2 * softened(log_error(model.read.p99_latency, real.read.p99_latency)),
          latency_weight / 2 * softened(log_error(model.write.p99_latency, real.write.p99_latency));
    });
    residuals.tail(x.size()) = 0.01 * std::sqrt(static_cast<double>(measurements_.size())) * x;
    return 0;
  }

  int df(const Eigen::VectorXd& x, Eigen::MatrixXd& jacobian) const {
    Eigen::VectorXd here;
    Eigen::VectorXd there;
    (*this)(x, here);
    jacobian.resize(values(), inputs());
    for (Eigen::Index i = 0; i < x.size(); ++i) {
      const Knob& knob = knobs_[static_cast<std::size_t>(i)];
      const double step = knob.get(start_) * std::exp(x[i] + probe_step) > knob.high ? -probe_step : probe_step;
      (*this)(x + step * Eigen::VectorXd::Unit(x.size(), i), there);
      jacobian.col(i) = (there - here) / step;
    }
    return 0;
  }

private:
  Node start_;
  std::vector<Knob> knobs_;
  std::span<const FioMeasurement> measurements_;
  double requests_;
};

struct DriveFit {
  Node parameters;
  double misfit = 0;
};

/// The knobs that move some measurement's IOPS, or its mean latency where that says more, by 2% when they are doubled
/// or halved.
std::vector<Knob> identifiable(const Node& start, const std::vector<Knob>& knobs,
                               std::span<const FioMeasurement> measurements) {
  const Misfit misfit(start, knobs, measurements);
  const auto count = static_cast<Eigen::Index>(knobs.size());
  std::vector<Eigen::Index> telling;
  for (std::size_t i = 0; i < measurements.size(); ++i) {
    const Eigen::Index first = static_cast<Eigen::Index>(i) * residuals_per_measurement;
    telling.push_back(first);
    if (!measurements[i].has_iops || measurements[i].offered_iops > 0)
      telling.insert(telling.end(), {first + 1, first + 2});
  }
  Eigen::VectorXd here;
  Eigen::VectorXd there;
  misfit(Eigen::VectorXd::Zero(count), here);
  std::vector<Knob> kept;
  for (Eigen::Index i = 0; i < count; ++i) {
    for (const double step : {0.7, -0.7}) {
      misfit(step * Eigen::VectorXd::Unit(count, i), there);
      if ((there - here)(telling).cwiseAbs().maxCoeff() < 0.02) continue;
      kept.push_back(knobs[static_cast<std::size_t>(i)]);
      break;
    }
  }
  return kept;
}

DriveFit descend(const Node& start, const std::vector<Knob>& knobs, std::span<const FioMeasurement> measurements,
                 int steps) {
  Misfit misfit(start, knobs, measurements);
  Eigen::VectorXd x = Eigen::VectorXd::Zero(static_cast<Eigen::Index>(knobs.size()));
  if (!knobs.empty() && steps > 0) {
    Eigen::LevenbergMarquardt<Misfit> solver(misfit);
    solver.setExternalScaling(true);
    solver.diag().setOnes(x.size());
    solver.setFactor(1.5);
    solver.setFtol(2e-3);
    solver.setXtol(1e-2);
    solver.setMaxfev(4 * steps);
    solver.minimizeInit(x);
    while (steps-- > 0 && solver.minimizeOneStep(x) == Eigen::LevenbergMarquardtSpace::Running) continue;
  }
  Eigen::VectorXd residuals;
  misfit(x, residuals);
  return {misfit.parameters_at(x), residuals.head(residuals.size() - x.size()).squaredNorm()};
}

/// Tries each knob up and down in ever smaller steps. An HDD's figures jump with whole turns of the platters and whole
/// cache entries, where a gradient says little.
DriveFit polish(const Node& start, const std::vector<Knob>& knobs, std::span<const FioMeasurement> measurements) {
  const Misfit misfit(start, knobs, measurements);
  Eigen::VectorXd x = Eigen::VectorXd::Zero(static_cast<Eigen::Index>(knobs.size()));
  Eigen::VectorXd residuals;
  const auto cost_at = [&](const Eigen::VectorXd& point) {
    misfit(point, residuals);
    return residuals.squaredNorm();
  };
  double least = cost_at(x);
  for (const double size : {1.0, 0.7, 0.35, 0.5, 0.2, 0.1, 0.2, 0.05}) {
    for (Eigen::Index i = 0; i < x.size(); ++i) {
      for (const double step : {size, -size}) {
        const double cost = cost_at(x + step * Eigen::VectorXd::Unit(x.size(), i));
        if (cost > 0.995 * least) continue;
        least = cost;
        x[i] += step;
        break;
      }
    }
  }
  return {misfit.parameters_at(x), least};
}

}  // namespace

Node fit_closed_loops(const Node& parameters, DriveKind kind, std::span<const FioMeasurement> measurements) {
  const auto free_knobs = [&](const Node& start, const std::vector<std::string>& held) {
    std::vector<Knob> knobs = knobs_of(start, kind, measurements);
    std::erase_if(knobs, [&](const Knob& knob) { return std::ranges::count(held, knob.key) > 0; });
    return identifiable(start, knobs, measurements);
  };
  // What an error of 1% on every measurement adds to the misfit.
  const double one_percent = 1e-4 * static_cast<double>(measurements.size());

  // Least squares cannot move a limit that does not bind, so the fit starts from the measurements' own limits too.
  DriveFit best{.misfit = INFINITY};
  std::vector<std::string> held;
  for (const CalibrationSeed& seed : seeds_of(parameters, kind, measurements)) {
    DriveFit fit = descend(seed.parameters, free_knobs(seed.parameters, seed.held), measurements, 6);
    if (fit.misfit > best.misfit + (seed.favoured ? 25 * one_percent : 0)) continue;
    best = std::move(fit);
    held = seed.held;
  }
  // A change of structure must earn its place: a few measurements are met about as well by many drives.
  for (const Node& variant : structural_variants(best.parameters, kind, measurements)) {
    DriveFit fit = descend(variant, free_knobs(variant, held), measurements, 3);
    if (fit.misfit < 0.95 * best.misfit - 2 * one_percent) best = std::move(fit);
  }
  if (kind == DriveKind::hdd) best = polish(best.parameters, free_knobs(best.parameters, held), measurements);

  return best.parameters;
}

}  // namespace iowatt::calibration
