#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "core/files.h"
#include "core/strings.h"
#include "core/text_table.h"
#include "sim/calibration/calibration.h"
#include "sim/results/json.h"
#include "tools/cli/drive_options.h"

namespace iowatt {
namespace {

/// Measurements beside what one or more drives made of them.
struct CalibrationCheck {
  std::string key;    ///< In JSON.
  std::string title;  ///< For people.
  std::span<const FioMeasurement> measurements;
  std::vector<Simulated> simulated;
};

Json accuracy_json(const CalibrationCheck& check) {
  const Accuracy accuracy = accuracy_of(check.measurements, check.simulated);
  Json json = {{"iops_error", {{"median", accuracy.iops.median}, {"p90", accuracy.iops.p90}}}};
  if (accuracy.p99.count > 0) json["p99_error"] = {{"median", accuracy.p99.median}, {"p90", accuracy.p99.p90}};
  for (std::size_t i = 0; i < check.measurements.size(); ++i) {
    json["results"].push_back({{"job", check.measurements[i].label},
                               {"measured_iops", check.measurements[i].iops()},
                               {"simulated_iops", check.simulated[i].iops()}});
  }
  return json;
}

void print_measured_against_simulated(const CalibrationCheck& check) {
  TextTable table({check.title, "measured IOPS", "simulated", "error", "measured p99 us", "simulated"});
  for (std::size_t i = 0; i < check.measurements.size(); ++i) {
    const FioMeasurement& real = check.measurements[i];
    const Simulated& model = check.simulated[i];
    const auto tail = [&](const auto& result) {
      return fmt::format("{:.0f}", to_microseconds((real.read.iops > 0 ? result.read : result.write).p99_latency));
    };
    table.add({real.label, fmt::format("{:.0f}", real.iops()), fmt::format("{:.0f}", model.iops()),
               fmt::format("{:+.1f}%", 100 * (model.iops() / real.iops() - 1)), tail(real), tail(model)});
  }
  fmt::print("{}\n", table.text());
}

void print_calibration(const Calibration& calibration, std::span<const CalibrationCheck> checks) {
  TextTable errors(
      {"results", "count", "IOPS error, median", "90th percentile", "p99 error, median", "90th percentile"});
  for (const CalibrationCheck& check : checks) {
    if (check.key != "cross_validated") print_measured_against_simulated(check);
    const Accuracy accuracy = accuracy_of(check.measurements, check.simulated);
    const auto percent = [](const ErrorSummary& of, double error) {
      return of.count > 0 ? fmt::format("{:.1f}%", 100 * error) : "-";
    };
    errors.add({check.title, fmt::format("{}", accuracy.iops.count), percent(accuracy.iops, accuracy.iops.median),
                percent(accuracy.iops, accuracy.iops.p90), percent(accuracy.p99, accuracy.p99.median),
                percent(accuracy.p99, accuracy.p99.p90)});
  }
  TextTable changes({"key", "base", "fitted"});
  for (const FittedParameter& fitted : calibration.fitted) changes.add({fitted.key, fitted.before, fitted.after});
  fmt::print("{}\n{}", calibration.fitted.empty() ? "The base fits as it is.\n" : changes.text(), errors.text());
}

std::string calibrated_drive_file(const Calibration& calibration, const std::string& path, const std::string& base,
                                  std::size_t results) {
  Node file = Node::map();
  file.set("version", Node::scalar("1"));
  file.merge(calibration.parameters);
  file.set("name", Node::scalar(std::filesystem::path(path).stem().string()));
  file.set("description", Node::scalar(fmt::format("{}, calibrated on {} results of fio", base, results)));
  std::vector<std::string> keys;
  for (const FittedParameter& fitted : calibration.fitted) keys.push_back(fitted.key);
  return fmt::format("# Fitted: {}.\n# The other keys, power among them, are those of the base.\n{}",
                     keys.empty() ? "nothing" : join(keys, ", "), to_yaml(file));
}

int run_calibrate(const Arguments& arguments) {
  const std::string output = arguments.node("output").as_path();
  const std::shared_ptr<const DriveModel> base = load_drive(drive_reference(arguments, "base"));
  TableDefaults defaults;
  if (arguments.has("device")) defaults.device = arguments.node("device").text;
  if (arguments.has("size")) defaults.size = arguments.node("size");
  const std::vector<FioMeasurement> fitted_to = read_measurements(arguments.positional, base->sheet(), defaults);
  std::vector<FioMeasurement> held_out;
  if (arguments.has("test")) held_out = read_measurements(arguments.all("test"), base->sheet(), defaults);
  const std::size_t folds = std::min<std::size_t>(arguments.get<std::uint32_t>("folds", 3), fitted_to.size());
  std::error_code ignored;
  for (const std::string& input : arguments.positional) {
    if (std::filesystem::equivalent(input, output, ignored))
      throw InputError({"--output"}, "it is one of the inputs: name another file");
  }

  const Calibration calibration = calibrate(*base, fitted_to);
  write_atomically(output, calibrated_drive_file(calibration, output, base->sheet().name, fitted_to.size()));
  const std::shared_ptr<const DriveModel> drive = load_drive(calibration.parameters);
  std::vector<CalibrationCheck> checks = {{"fitted", "fitted", fitted_to, simulate_all(fitted_to, drive)}};
  if (folds > 1) {
    checks.push_back({"cross_validated", fmt::format("cross-validated, {} folds", folds), fitted_to,
                      cross_validate(*base, fitted_to, folds)});
  }
  if (!held_out.empty()) checks.push_back({"test", "held out", held_out, simulate_all(held_out, drive)});

  if (!arguments.has("json")) {
    print_calibration(calibration, checks);
    return 0;
  }
  Json json = {{"version", 1}, {"parameters", Json::object()}};
  for (const FittedParameter& fitted : calibration.fitted) json["parameters"][fitted.key] = fitted.after;
  for (const CalibrationCheck& check : checks) json[check.key] = accuracy_json(check);
  fmt::print("{}", json_text(json));
  return 0;
}

}  // namespace

Command calibrate_command() {
  return {"calibrate", "FILE...", "Fit a drive to fio's results: its JSON, folders of that, or a table",
          with_drive_overrides({{"base", "DRIVE", "The preset or file to start from: the most similar drive"},
                                {"output,o", "FILE", "The drive file to write"},
                                {"folds", "N", "Folds of the cross-validation (3); 0 skips it"},
                                {"test", "FILE", "Results to predict and not to fit; may be repeated"},
                                {"device", "NAME", "The rows of a table to take, by its column 'device'"},
                                {"size", "SIZE", "fio's size for a table that has no such column (200m)"},
                                {"json", "", "Print the comparison as JSON"}}),
          run_calibrate};
}

}  // namespace iowatt
