#include "tools/cli/host_calibration.h"

#include <fmt/core.h>

#include <filesystem>

#include "core/files/files.h"
#include "core/strings.h"
#include "core/text/table.h"
#include "core/text/text_table.h"
#include "energy/host_file.h"
#include "energy/host_model.h"
#include "sim/calibration/drives/calibration.h"
#include "sim/calibration/host_fit.h"
#include "sim/results/figures/json.h"
#include "tools/cli/drive_options.h"

namespace iowatt::cli {
namespace {

/// Readings beside what fitted curves make of them.
struct CurveCheck {
  std::string key;    ///< In JSON.
  std::string title;  ///< For people.
  std::vector<double> ratios;
  Watts measured;  ///< In sum, as is the next.
  Watts simulated;

  void add(const PowerCurve& curve, std::span<const calibration::PowerReading> readings) {
    for (const calibration::PowerReading& reading : readings) {
      ratios.push_back(curve.at(reading.load) / reading.power);
      measured += reading.power;
      simulated += curve.at(reading.load);
    }
  }
  /// Of the energy, if the readings are evenly spaced in time.
  double energy_error() const { return simulated / measured - 1; }
};

/// Each fold is a run of readings, since a meter's neighbouring readings are alike.
CurveCheck cross_validate_curve(const PowerCurve& base, std::span<const calibration::PowerReading> readings,
                                std::size_t folds) {
  CurveCheck check{"cross_validated", fmt::format("cross-validated, {} folds", folds)};
  for (std::size_t fold = 0; fold < folds; ++fold) {
    const std::size_t first = fold * readings.size() / folds;
    const std::size_t end = (fold + 1) * readings.size() / folds;
    std::vector<calibration::PowerReading> training;
    for (std::size_t i = 0; i < readings.size(); ++i) {
      if (i < first || i >= end) training.push_back(readings[i]);
    }
    check.add(calibration::fit_power_curve(base, training), readings.subspan(first, end - first));
  }
  return check;
}

std::string unseen_text(std::span<const calibration::LoadRange> unseen) {
  std::vector<std::string> ranges;
  for (const calibration::LoadRange& range : unseen)
    ranges.push_back(fmt::format("{:.0f}% to {:.0f}%", 100 * range.from, 100 * range.to));
  return unseen.empty() ? "The readings cover all loads."
                        : fmt::format("Loads not seen, where the curve is a guess: {}.", join(ranges, ", "));
}

/// The base with the fitted curve in place of its own. That curve already holds what the governor did.
Node calibrated_host(const Node& base, const PowerCurve& curve, const std::string& path) {
  Node file = Node::map();
  file.set("version", Node::scalar("1"));
  for (const Node& item : base.items) {
    const std::string key = host_params().find(item.key)->name;
    if (key == "dvfs" && !item.items.empty())
      warn("the base's dvfs states are left out: the fitted curve holds what the governor did");
    if (key != "power" && key != "idle_power" && key != "max_power" && key != "curve" && key != "dvfs")
      file.set(key, item);
  }
  if (Node* model = file.find("io_cpu")) {
    Node& name = model->is_map() ? *model->find("file") : *model;
    if (std::error_code ignored; std::filesystem::is_regular_file(name.as_path(), ignored))
      name.text = std::filesystem::absolute(name.as_path()).string();
  }
  file.set("name", Node::scalar(std::filesystem::path(path).stem().string()));
  Node& power = file.set("power", Node::list());
  for (const Watts point : curve.points) power.items.push_back(Node::scalar(fmt::format("{:.2f}W", point.value)));
  return file;
}

void print_host_calibration(const HostModel& base, const PowerCurve& curve, std::span<const CurveCheck> checks) {
  TextTable points({"load", "base W", "fitted W"});
  for (int percent = 0; percent <= 100; percent += 10) {
    points.add({fmt::format("{}%", percent), fmt::format("{:.1f}", base.power_at(percent / 100.0).value),
                fmt::format("{:.1f}", curve.at(percent / 100.0).value)});
  }
  TextTable errors({"readings", "count", "error, median", "90th percentile", "error of their sum"});
  for (const CurveCheck& check : checks) {
    const calibration::ErrorSummary of = calibration::summary_of_ratios(check.ratios);
    errors.add({check.title, fmt::format("{}", of.count), fmt::format("{:.1f}%", 100 * of.median),
                fmt::format("{:.1f}%", 100 * of.p90), fmt::format("{:+.1f}%", 100 * check.energy_error())});
  }
  fmt::print("{}\n{}\n", points.text(), errors.text());
}

results::Json host_calibration_json(const PowerCurve& curve, std::span<const CurveCheck> checks,
                                    std::span<const calibration::LoadRange> unseen) {
  results::Json json = {{"version", 1}, {"power_w", results::Json::array()}, {"unseen_loads", results::Json::array()}};
  for (const Watts point : curve.points) json["power_w"].push_back(point.value);
  for (const calibration::LoadRange& range : unseen)
    json["unseen_loads"].push_back({{"from", range.from}, {"to", range.to}});
  for (const CurveCheck& check : checks) {
    const calibration::ErrorSummary of = calibration::summary_of_ratios(check.ratios);
    json[check.key] = {{"watts_error", {{"median", of.median}, {"p90", of.p90}, {"worst", of.worst}}},
                       {"energy_error", check.energy_error()}};
  }
  return json;
}

}  // namespace

bool calibrates_a_host(const Arguments& arguments) {
  try {
    const Node keys = resolve_host(hardware_reference(arguments, "base"));
    return keys.find("kind") == nullptr;
  } catch (const InputError&) {
    // It is a drive's preset, or a slip. The table then tells which error is of use.
  }
  try {
    const std::string path = arguments.positional.empty() ? "" : arguments.positional.front();
    std::error_code ignored;
    if (!std::filesystem::is_regular_file(path, ignored)) return false;
    const Table table = read_table(path);
    return (table.find("load") || table.find("load (%)")) && table.find("watts") && !table.find("bs") &&
           !table.find("bs_kib");
  } catch (const InputError&) {
    return false;
  }
}

int calibrate_host(const Arguments& arguments, const std::string& output) {
  for (const char* option : {"state", "device", "size"}) {
    if (arguments.has(option))
      throw InputError({fmt::format("--{}", option)}, "this is for a drive, and the base is a host");
  }
  const Node reference = hardware_reference(arguments, "base");
  const std::shared_ptr<const HostModel> base = load_host(reference);
  const std::vector<calibration::PowerReading> readings = calibration::read_power_readings(arguments.positional);
  const PowerCurve curve = calibration::fit_power_curve(base->power(), readings);
  const std::vector<calibration::LoadRange> unseen = calibration::unseen_loads(readings);

  std::vector<CurveCheck> checks = {{"fitted", "fitted"}};
  checks.back().add(curve, readings);
  const std::size_t folds = std::min<std::size_t>(arguments.get<std::uint32_t>("folds", 3), readings.size());
  if (folds > 1) checks.push_back(cross_validate_curve(base->power(), readings, folds));
  if (arguments.has("test"))
    checks.emplace_back(CurveCheck{"test", "held out"})
        .add(curve, calibration::read_power_readings(arguments.all("test")));
  if (const double scale = checks.front().measured / (base->power().at(1) * static_cast<double>(readings.size()));
      scale > 10)
    warn(fmt::format("the readings are {:.0f} times the base's full power: they must be those of one host", scale));

  Node file = calibrated_host(resolve_host(reference), curve, output);
  file.set("description", Node::scalar(fmt::format("{}, calibrated on {} readings", base->name, readings.size())));
  load_host(file);
  write_atomically(output, fmt::format("# Fitted: power. The other keys are those of the base.\n# {}\n{}",
                                       unseen_text(unseen), to_yaml(file)));
  if (arguments.has("json")) {
    if (!unseen.empty()) warn(unseen_text(unseen));
    fmt::print("{}", results::json_text(host_calibration_json(curve, checks, unseen)));
  } else {
    print_host_calibration(*base, curve, checks);
    fmt::print("{}\n", unseen_text(unseen));
  }
  return 0;
}

}  // namespace iowatt::cli
