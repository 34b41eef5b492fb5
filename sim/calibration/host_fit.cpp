#include "sim/calibration/host_fit.h"

#include <fmt/core.h>

#include <Eigen/Dense>
#include <algorithm>
#include <cmath>

#include "core/strings.h"
#include "core/text/table.h"
#include "sim/calibration/left_out.h"

namespace iowatt::calibration {
namespace {

constexpr Eigen::Index curve_points = 11;
constexpr double curve_step = 1.0 / (curve_points - 1);

/// The normal equations of a curve through the readings.
struct CurveEquations {
  Eigen::MatrixXd gram = Eigen::MatrixXd::Zero(curve_points, curve_points);
  Eigen::VectorXd moments = Eigen::VectorXd::Zero(curve_points);

  explicit CurveEquations(std::span<const PowerReading> readings) {
    for (const PowerReading& reading : readings) {
      const auto below = std::min(static_cast<Eigen::Index>(reading.load / curve_step), curve_points - 2);
      const double part = reading.load / curve_step - static_cast<double>(below);
      const Eigen::Vector2d weights(1 - part, part);
      gram.block<2, 2>(below, below) += weights * weights.transpose();
      moments.segment<2>(below) += weights * reading.power.value;
    }
  }

  /// Least squares, where each bend costs `stiffness` times its square.
  PowerCurve solve(double stiffness) const {
    Eigen::MatrixXd matrix = gram;
    const Eigen::Vector3d bend(1, -2, 1);
    for (Eigen::Index i = 0; i + 2 < curve_points; ++i) matrix.block<3, 3>(i, i) += stiffness * bend * bend.transpose();
    PowerCurve curve;
    for (const double watts : Eigen::VectorXd(matrix.ldlt().solve(moments))) curve.points.emplace_back(watts);
    return curve;
  }
};

/// The variance of the readings about `curve`. Readings in a row that err alike count as fewer, and so as noisier.
double scatter_about(const PowerCurve& curve, std::span<const PowerReading> readings) {
  double squares = 0;
  double products = 0;
  double last = 0;
  for (const PowerReading& reading : readings) {
    const double error = (reading.power - curve.at(reading.load)).value;
    squares += error * error;
    products += error * last;
    last = error;
  }
  const double likeness = squares > 0 ? std::clamp(products / squares, 0.0, 0.98) : 0;
  return squares / static_cast<double>(readings.size()) * (1 + likeness) / (1 - likeness);
}

/// Replaces each run of falling points by its mean.
void make_rising(std::vector<Watts>& points) {
  for (std::size_t last = 1; last < points.size(); ++last) {
    Watts sum = points[last];
    std::size_t first = last;
    while (first > 0 && points[first - 1] > sum / static_cast<double>(last - first + 1)) sum += points[--first];
    for (std::size_t i = first; i <= last; ++i) points[i] = sum / static_cast<double>(last - first + 1);
  }
}

/// No server's full power is twenty times its idle power.
void refuse_glitches(std::span<const PowerReading> readings, std::span<const Location> places) {
  std::vector<PowerReading> by_power(readings.begin(), readings.end());
  std::ranges::sort(by_power, {}, &PowerReading::power);
  const Watts median = by_power[by_power.size() / 2].power;
  for (std::size_t i = 0; i < readings.size(); ++i) {
    if (readings[i].power < median * 20 && readings[i].power > median / 20) continue;
    throw InputError(places[i],
                     fmt::format("{:g} W cannot be of the host whose median reading is {:g} W: blank a meter's glitch",
                                 readings[i].power.value, median.value));
  }
}

PowerCurve scaled_to(const PowerCurve& base, std::span<const PowerReading> readings) {
  Watts measured;
  Watts expected;
  for (const PowerReading& reading : readings) {
    measured += reading.power;
    expected += base.at(reading.load);
  }
  if (expected == Watts()) throw InputError("the base draws nothing at these loads: give readings at other loads too");
  PowerCurve curve;
  for (Eigen::Index i = 0; i < curve_points; ++i)
    curve.points.push_back(base.at(static_cast<double>(i) * curve_step) * (measured / expected));
  return curve;
}

}  // namespace

std::vector<PowerReading> read_power_readings(const std::vector<std::string>& paths) {
  std::vector<PowerReading> readings;
  std::vector<Location> places;
  for (const std::string& path : paths) {
    const Table table = read_table(path);
    const std::optional<std::size_t> percent = table.find("load (%)");
    const std::size_t load = percent ? *percent : table.column("load");
    const std::size_t watts = table.column("watts");
    warn_of_other_columns(table, {percent ? "load (%)" : "load", "watts"});
    RowsLeftOut incomplete(table, "the load or the watts are blank");
    for (const Table::Row& row : table.rows) {
      if (is_missing(row.cells[load]) || is_missing(row.cells[watts])) {
        incomplete.add(row);
        continue;
      }
      const PowerReading reading{table.number(row, load) / (percent || trim(row.cells[load]).ends_with('%') ? 100 : 1),
                                 Watts(table.number(row, watts))};
      if (reading.load < 0 || reading.load > 1)
        table.fail(row, load, "a load is from 0 to 1, or a percentage such as 40%");
      if (reading.power <= Watts() || reading.power > 1'000'000_W)
        table.fail(row, watts, "a running host draws more than 0 W, and at most 1 MW");
      readings.push_back(reading);
      places.push_back({table.file, row.line});
    }
    incomplete.warn();
  }
  if (readings.empty()) throw InputError("the files hold no reading");
  refuse_glitches(readings, places);
  return readings;
}

PowerCurve fit_power_curve(const PowerCurve& base, std::span<const PowerReading> readings) {
  const auto [lightest, heaviest] = std::ranges::minmax(readings, {}, &PowerReading::load);
  if (heaviest.load - lightest.load < curve_step) return scaled_to(base, readings);

  const CurveEquations equations(readings);
  const PowerCurve line = equations.solve(1e6 * static_cast<double>(readings.size()));
  const Watts rise = (line.at(1) - line.idle()) * curve_step;
  if (rise < Watts()) warn("in these readings the power falls as the load rises: the fitted curve is level");
  // From one tenth of the load to the next, a server's curve bends by about 2% of its mean power.
  const double usual_bend = 0.02 * line.at((lightest.load + heaviest.load) / 2).value;
  constexpr double slack = 1e-4;
  PowerCurve curve =
      equations.solve(slack + scatter_about(equations.solve(slack), readings) / (usual_bend * usual_bend));

  std::vector<Watts>& points = curve.points;
  const auto first_seen = static_cast<std::size_t>(lightest.load / curve_step + 1e-9);
  const auto last_seen = static_cast<std::size_t>(std::ceil(heaviest.load / curve_step - 1e-9));
  for (std::size_t i = first_seen; i-- > 0;) points[i] = points[i + 1] - std::max(rise, Watts());
  // A line from high loads may lead to an idle power that no server has. The base's shape is then the better guess.
  const auto shaped = [&](std::size_t i) {
    return points[first_seen] *
           (base.at(static_cast<double>(i) * curve_step) / base.at(static_cast<double>(first_seen) * curve_step));
  };
  if (first_seen > 0 && base.idle() > Watts() && points[0] < shaped(0) / 2) {
    for (std::size_t i = 0; i < first_seen; ++i) points[i] = shaped(i);
  }
  for (std::size_t i = last_seen + 1; i < points.size(); ++i) points[i] = points[i - 1] + std::max(rise, Watts());
  make_rising(points);
  for (Watts& point : points) point = std::max(point, Watts());
  return curve;
}

std::vector<LoadRange> unseen_loads(std::span<const PowerReading> readings) {
  std::vector<double> loads;
  for (const PowerReading& reading : readings) loads.push_back(reading.load);
  std::ranges::sort(loads);
  std::vector<LoadRange> unseen;
  if (loads.front() > 0.02) unseen.push_back({0, loads.front()});
  for (std::size_t i = 1; i < loads.size(); ++i) {
    if (loads[i] - loads[i - 1] > 0.15) unseen.push_back({loads[i - 1], loads[i]});
  }
  if (loads.back() < 0.98) unseen.push_back({loads.back(), 1});
  return unseen;
}

}  // namespace iowatt::calibration
