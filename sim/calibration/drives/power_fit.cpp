#include "sim/calibration/drives/power_fit.h"

#include <fmt/core.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>

#include "core/params.h"

namespace iowatt::calibration {
namespace {

constexpr double power_fit_requests = 6'000;

/// A key to which a drive's power is proportional. An HDD's are counted above its idle power.
struct Price {
  std::string key;
  std::string fallback;  ///< The key that stands for it while it is not given.
  double usual = 0;      ///< Its order of magnitude, in watts or joules.
  bool by_time = false;  ///< It is paid by the second whatever the rate, and not for each request.

  bool is_energy() const { return key.ends_with("_energy"); }
  Node text_of(double value) const {
    return Node::scalar(is_energy() ? fmt::format("{:.4f}uJ", parse_number(fmt::format("{:.3g}", value * 1e6)))
                                    : fmt::format("{:.3f}W", value));
  }
};

/// The idle power comes first.
const std::vector<Price>& prices_of(DriveKind kind) {
  static const std::vector<Price> ssd = {{"idle_power", "", 1, true},
                                         {"activity_power", "", 3, true},
                                         {"command_energy", "", 3e-6},
                                         {"transfer_energy", "", 2e-6},
                                         {"read_energy", "", 5e-6},
                                         {"program_energy", "", 10e-6},
                                         {"slc_program_energy", "program_energy", 10e-6}};
  static const std::vector<Price> hdd = {{"idle_power", "", 2, true},
                                         {"seek_power", "active_power", 4, true},
                                         {"write_seek_power", "seek_power", 4, true},
                                         {"read_power", "active_power", 4, true},
                                         {"write_power", "active_power", 4, true}};
  return kind == DriveKind::hdd ? hdd : ssd;
}

double price_in(const Node& parameters, DriveKind kind, const std::string& key) {
  if (const Node* given = parameters.find(key)) {
    return key.ends_with("_energy") ? Value<Joules>::read(*given).value : Value<Watts>::read(*given).value;
  }
  return price_in(parameters, kind, std::ranges::find(prices_of(kind), key, &Price::key)->fallback);
}

/// The same drive, with no cap on its power and no low-power state.
Node always_at_full_power(Node parameters) {
  for (const char* key :
       {"power_state", "power_caps", "read_power_caps", "doze_after", "low_rpm_after", "sleep_after", "spin_down"})
    parameters = parameters.without(key);
  return parameters;
}

/// One measurement as a linear equation in the prices.
struct PowerEquation {
  std::vector<double> watts_per_unit;
  double watts = 0;
  bool throttled = false;  ///< The real drive was slower than one without a cap.
};

/// Runs the measurement once for each price, with that price at its usual value and the others at 0.
PowerEquation equation_of(FioMeasurement measurement, const Node& parameters, DriveKind kind) {
  const std::vector<Price>& prices = prices_of(kind);
  const bool capped = measurement.power_state() > 0;
  measurement.drive_keys = measurement.drive_keys.without("power_state");
  Node free_of_cost = always_at_full_power(parameters);
  for (const Price& price : prices) free_of_cost.set(price.key, price.text_of(0));
  free_of_cost.set(kind == DriveKind::ssd ? "erase_energy" : "active_power", Node::scalar("0"));

  PowerEquation equation{.watts_per_unit = {1}, .watts = measurement.power.value};
  for (const Price& price : std::span(prices).subspan(1)) {
    Node one_price = free_of_cost;
    one_price.set(price.key, price.text_of(price.usual));
    const Simulated run = simulate(measurement, load_drive(one_price), power_fit_requests);
    // Prices are those of the work that the real drive did, however fast the simulated one is.
    const double pace = measurement.has_iops && run.iops() > 0 ? measurement.iops() / run.iops() : 1;
    equation.watts_per_unit.push_back(run.power.value / price.usual * (price.by_time ? 1 : pace));
    equation.throttled = capped && (!measurement.has_iops || pace < 0.9);
  }
  if (capped && !measurement.has_iops) equation.watts_per_unit.assign(prices.size(), 0);
  return equation;
}

/// Least squares on relative errors, with a weak pull to the `start`, one price at a time.
std::vector<double> solve_prices(std::span<const PowerEquation> equations, const std::vector<Price>& prices,
                                 const std::vector<double>& start) {
  constexpr double pull = 0.02 * 0.02;
  // Nothing is free, even where two prices cannot be told apart.
  const auto least = [&](std::size_t k) {
    return prices[k].is_energy() ? std::min(0.2 * prices[k].usual, start[k]) : 0;
  };
  std::vector<double> x = start;
  std::vector<double> errors;
  for (const PowerEquation& equation : equations) {
    double watts = 0;
    for (std::size_t k = 0; k < x.size(); ++k) watts += equation.watts_per_unit[k] * x[k];
    errors.push_back(watts / equation.watts - 1);
  }
  for (int sweep = 0; sweep < 20'000; ++sweep) {
    for (std::size_t k = 0; k < x.size(); ++k) {
      double curvature = pull / std::pow(std::max(prices[k].usual, start[k]), 2);
      double slope = curvature * (x[k] - start[k]);
      for (std::size_t i = 0; i < equations.size(); ++i) {
        const double effect = equations[i].watts_per_unit[k] / equations[i].watts;
        slope += effect * errors[i];
        curvature += effect * effect;
      }
      const double step = std::max(-slope / curvature, least(k) - x[k]);
      x[k] += step;
      for (std::size_t i = 0; i < equations.size(); ++i)
        errors[i] += step * equations[i].watts_per_unit[k] / equations[i].watts;
    }
  }
  return x;
}

void set_prices(Node& parameters, DriveKind kind, std::span<const PowerEquation> equations) {
  const std::vector<Price>& prices = prices_of(kind);
  const auto offset = [&](std::size_t k, double idle) { return kind == DriveKind::hdd && k > 0 ? idle : 0; };
  const double old_idle = price_in(parameters, kind, "idle_power");
  std::vector<double> start;
  for (const Price& price : prices)
    start.push_back(std::max(price_in(parameters, kind, price.key) - offset(start.size(), old_idle), 0.0));
  const std::vector<double> fitted = solve_prices(equations, prices, start);

  const auto set = [&](const Price& price, double value) { parameters.set(price.key, price.text_of(value)); };
  const auto shift = [&](const std::string& key) {
    if (parameters.find(key) != nullptr)
      set({key}, std::max(price_in(parameters, kind, key) + fitted[0] - old_idle, fitted[0]));
  };
  if (kind == DriveKind::hdd) shift("active_power");
  for (std::size_t k = 0; k < prices.size(); ++k) {
    const bool seen = std::ranges::any_of(equations, [&](const auto& each) { return each.watts_per_unit[k] > 0; });
    if (seen) {
      set(prices[k], fitted[k] + offset(k, fitted[0]));
    } else if (kind == DriveKind::hdd) {
      shift(prices[k].key);
    }
  }
  for (const char* key : {"doze_power", "low_rpm_power", "sleep_power", "standby_power"}) {
    if (parameters.find(key) != nullptr && price_in(parameters, kind, key) > fitted[0]) set({key}, fitted[0]);
  }
}

std::vector<Watts> caps_in(const Node& parameters, const char* key) {
  std::vector<Watts> caps;
  if (const Node* list = parameters.find(key)) {
    for (const Node& item : list->items) caps.push_back(Value<Watts>::read(item));
  }
  return caps;
}

/// A state's cap is the most that the drive drew in it while it was slowed. No cap is below what was measured.
void set_caps(Node& parameters, std::span<const FioMeasurement> metered, std::span<const PowerEquation> equations) {
  std::vector<Watts> caps = caps_in(parameters, "power_caps");
  std::vector<Watts> read_caps = caps_in(parameters, "read_power_caps");
  std::size_t states = std::max(caps.size(), read_caps.size());
  for (const FioMeasurement& m : metered) {
    if (m.power_state() > 0) states = std::max<std::size_t>(states, m.power_state() + 1);
  }
  if (states == 0) return;
  const Watts floor(price_in(parameters, DriveKind::ssd, "idle_power") +
                    price_in(parameters, DriveKind::ssd, "activity_power"));
  const bool had_read_caps = !read_caps.empty();
  // 25 W is what a slot for such a drive supplies.
  caps.resize(states, std::max(25_W, floor * 2));
  while (read_caps.size() < states) read_caps.push_back(caps[read_caps.size()]);

  for (std::size_t state = 0; state < states; ++state) {
    Watts most[2];  // Of the rows that write, then of those that only read.
    Watts throttled[2];
    for (std::size_t i = 0; i < metered.size(); ++i) {
      if (metered[i].power_state() != state) continue;
      const std::size_t side = metered[i].write.iops > 0 ? 0 : 1;
      most[side] = std::max(most[side], metered[i].power);
      if (equations[i].throttled) throttled[side] = std::max(throttled[side], metered[i].power);
    }
    const Watts least = floor * 1.02 + 0.01_W;
    caps[state] = std::max({throttled[0] > Watts() ? throttled[0] : caps[state], most[0], most[1], least});
    read_caps[state] =
        std::clamp(throttled[1] > Watts() ? throttled[1] : read_caps[state], std::max(most[1], least), caps[state]);
  }
  const auto set = [&](const char* key, const std::vector<Watts>& values) {
    Node& list = parameters.set(key, Node::list());
    for (const Watts value : values) list.items.push_back(Node::scalar(fmt::format("{:.2f}W", value.value)));
  };
  set("power_caps", caps);
  if (had_read_caps || read_caps != caps) set("read_power_caps", read_caps);
}

}  // namespace

Node fit_drive_power(Node parameters, DriveKind kind, std::span<const FioMeasurement> measurements) {
  std::vector<FioMeasurement> metered;
  std::ranges::copy_if(measurements, std::back_inserter(metered), [](const auto& m) { return m.power > Watts(); });
  if (metered.empty()) return parameters;
  std::vector<PowerEquation> equations(metered.size());
  tbb::parallel_for(std::size_t{0}, metered.size(),
                    [&](std::size_t i) { equations[i] = equation_of(metered[i], parameters, kind); });
  set_prices(parameters, kind, equations);
  if (kind == DriveKind::ssd) set_caps(parameters, metered, equations);
  return parameters;
}

}  // namespace iowatt::calibration
