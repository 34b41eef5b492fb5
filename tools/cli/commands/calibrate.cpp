#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "core/files/files.h"
#include "core/strings.h"
#include "core/text/text_table.h"
#include "sim/calibration/drives/calibration.h"
#include "sim/results/figures/json.h"
#include "tools/cli/drive_options.h"
#include "tools/cli/host_calibration.h"

namespace iowatt::cli {
namespace {

/// Measurements beside what one or more drives made of them.
struct CalibrationCheck {
  std::string key;    ///< In JSON.
  std::string title;  ///< For people.
  std::span<const calibration::FioMeasurement> measurements;
  std::vector<calibration::Simulated> simulated;
};

/// A figure of a measurement that may be set beside the simulated one. It is 0 where it was not measured.
struct ComparedFigure {
  const char* key;
  const char* title;
  int decimals;
  double (*of)(const calibration::Simulated&);
};

constexpr ComparedFigure compared_figures[] = {
    {"iops", "IOPS", 0, [](const calibration::Simulated& s) { return s.iops(); }},
    {"read_mean_us", nullptr, 0, [](const calibration::Simulated& s) { return to_microseconds(s.read.mean_latency); }},
    {"read_p99_us", "read p99 us", 0,
     [](const calibration::Simulated& s) { return to_microseconds(s.read.p99_latency); }},
    {"write_mean_us", nullptr, 0,
     [](const calibration::Simulated& s) { return to_microseconds(s.write.mean_latency); }},
    {"write_p99_us", "write p99 us", 0,
     [](const calibration::Simulated& s) { return to_microseconds(s.write.p99_latency); }},
    {"watts", "W", 2, [](const calibration::Simulated& s) { return s.power.value; }}};

double measured_figure(const ComparedFigure& figure, const calibration::FioMeasurement& real) {
  return figure.key == std::string_view("iops") && !real.has_iops ? 0 : figure.of({real.read, real.write, real.power});
}

results::Json accuracy_json(const CalibrationCheck& check) {
  const calibration::Accuracy accuracy = calibration::accuracy_of(check.measurements, check.simulated);
  results::Json json = results::Json::object();
  for (const auto& [key, errors] : {std::pair("iops_error", accuracy.iops), {"p99_error", accuracy.p99}}) {
    if (errors.count > 0) json[key] = {{"median", errors.median}, {"p90", errors.p90}};
  }
  for (const auto& [key, errors] : {std::pair("read_p99_error", accuracy.read_p99),
                                    {"write_p99_error", accuracy.write_p99},
                                    {"watts_error", accuracy.watts}}) {
    if (errors.count == 0) continue;
    json[key] = {{"median", errors.median},
                 {"p90", errors.p90},
                 {"worst", errors.worst},
                 {"within_factor_2", errors.within_factor_2}};
  }
  for (std::size_t i = 0; i < check.measurements.size(); ++i) {
    results::Json result = {{"job", check.measurements[i].label}};
    for (const ComparedFigure& figure : compared_figures) {
      if (measured_figure(figure, check.measurements[i]) == 0) continue;
      result[fmt::format("measured_{}", figure.key)] = measured_figure(figure, check.measurements[i]);
      result[fmt::format("simulated_{}", figure.key)] = figure.of(check.simulated[i]);
    }
    json["results"].push_back(std::move(result));
  }
  return json;
}

void print_measured_against_simulated(const CalibrationCheck& check) {
  std::vector<ComparedFigure> shown;
  std::vector<std::string> header = {check.title};
  for (const ComparedFigure& figure : compared_figures) {
    const auto has_it = [&](const calibration::FioMeasurement& real) { return measured_figure(figure, real) > 0; };
    if (figure.title == nullptr || std::ranges::none_of(check.measurements, has_it)) continue;
    shown.push_back(figure);
    header.insert(header.end(), {fmt::format("measured {}", figure.title), "simulated"});
  }
  TextTable table(header);
  for (std::size_t i = 0; i < check.measurements.size(); ++i) {
    std::vector<std::string> row = {check.measurements[i].label};
    for (const ComparedFigure& figure : shown) {
      const double measured = measured_figure(figure, check.measurements[i]);
      for (const double value : {measured, figure.of(check.simulated[i])})
        row.push_back(measured > 0 ? fmt::format("{:.{}f}", value, figure.decimals) : "-");
    }
    table.add(std::move(row));
  }
  fmt::print("{}\n", table.text());
}

void print_calibration(const calibration::Calibration& calibration, std::span<const CalibrationCheck> checks) {
  TextTable errors({"results", "figure", "count", "error, median", "90th percentile", "worst"});
  for (const CalibrationCheck& check : checks) {
    if (check.key != "cross_validated") print_measured_against_simulated(check);
    const calibration::Accuracy accuracy = calibration::accuracy_of(check.measurements, check.simulated);
    const auto percent = [](double error) { return fmt::format("{:.1f}%", 100 * error); };
    for (const auto& [figure, of] : {std::pair("IOPS", accuracy.iops),
                                     {"read p99", accuracy.read_p99},
                                     {"write p99", accuracy.write_p99},
                                     {"watts", accuracy.watts}}) {
      if (of.count > 0)
        errors.add(
            {check.title, figure, fmt::format("{}", of.count), percent(of.median), percent(of.p90), percent(of.worst)});
    }
  }
  TextTable changes({"key", "base", "fitted"});
  for (const calibration::FittedParameter& fitted : calibration.fitted)
    changes.add({fitted.key, fitted.before, fitted.after});
  fmt::print("{}\n{}", calibration.fitted.empty() ? "The base fits as it is.\n" : changes.text(), errors.text());
}

void warn_of_doubts(const calibration::Calibration& calibration,
                    std::span<const calibration::FioMeasurement> measurements) {
  for (const calibration::FittedParameter& fitted : calibration.fitted) {
    if (fitted.at_limit) {
      warn(
          fmt::format("{} ended at {}, the limit of what real drives have: the base may be unlike this drive, or the "
                      "host may have set the pace",
                      fitted.key, fitted.after));
    }
  }
  const bool metered =
      std::ranges::any_of(measurements, [](const calibration::FioMeasurement& m) { return m.power > Watts(); });
  if (metered && std::ranges::none_of(measurements, &calibration::FioMeasurement::idle))
    warn("no row has rw 'idle', so the idle power is a guess from the base and the busy rows");
  for (const calibration::FioMeasurement& idle : measurements) {
    const auto draws_less = [&](const calibration::FioMeasurement& m) {
      return !m.idle() && m.power > Watts() && m.power < idle.power * 0.95;
    };
    if (!idle.idle()) continue;
    if (const auto busy = std::ranges::find_if(measurements, draws_less); busy != measurements.end())
      warn(fmt::format("the idle drive draws more than with {}, which no fit can meet: check those watts",
                       quoted(busy->label)));
  }
}

std::string calibrated_drive_file(const calibration::Calibration& calibration, const std::string& path,
                                  const std::string& base, std::size_t results) {
  Node file = Node::map();
  file.set("version", Node::scalar("1"));
  file.merge(calibration.parameters);
  file.set("name", Node::scalar(std::filesystem::path(path).stem().string()));
  file.set("description", Node::scalar(fmt::format("{}, calibrated on {} measurements", base, results)));
  std::vector<std::string> keys;
  for (const calibration::FittedParameter& fitted : calibration.fitted) keys.push_back(fitted.key);
  return fmt::format("# Fitted: {}.\n# The other keys are those of the base.\n{}",
                     keys.empty() ? "nothing" : join(keys, ", "), to_yaml(file));
}

int run_calibrate(const Arguments& arguments) {
  const std::string output = arguments.node("output").as_path();
  std::error_code ignored;
  for (const std::vector<std::string>& inputs : {arguments.positional, arguments.all("test")}) {
    for (const std::string& input : inputs) {
      if (std::filesystem::equivalent(input, output, ignored))
        throw InputError({"--output"}, "it is one of the inputs: name another file");
    }
  }
  if (calibrates_a_host(arguments)) return calibrate_host(arguments, output);

  const Node reference = drive_reference(arguments, "base");
  const std::shared_ptr<const DriveModel> base = load_drive(reference);
  const bool keep_state = reference.find("state") != nullptr;
  calibration::TableDefaults defaults;
  if (arguments.has("device")) defaults.device = arguments.node("device").text;
  if (arguments.has("size")) defaults.size = arguments.node("size");
  const std::vector<calibration::FioMeasurement> fitted_to =
      calibration::read_measurements(arguments.positional, base->sheet(), defaults);
  std::vector<calibration::FioMeasurement> held_out;
  if (arguments.has("test")) held_out = calibration::read_measurements(arguments.all("test"), base->sheet(), defaults);
  const std::size_t folds = std::min<std::size_t>(arguments.get<std::uint32_t>("folds", 3), fitted_to.size());

  const calibration::Calibration calibration = calibration::calibrate(*base, fitted_to, keep_state);
  warn_of_doubts(calibration, fitted_to);
  write_atomically(output, calibrated_drive_file(calibration, output, base->sheet().name, fitted_to.size()));
  const std::shared_ptr<const DriveModel> drive = load_drive(calibration.parameters);
  std::vector<CalibrationCheck> checks = {{"fitted", "fitted", fitted_to, calibration::simulate_all(fitted_to, drive)}};
  if (folds > 1) {
    checks.push_back({"cross_validated", fmt::format("cross-validated, {} folds", folds), fitted_to,
                      calibration::cross_validate(*base, fitted_to, folds, keep_state)});
  }
  if (!held_out.empty()) checks.push_back({"test", "held out", held_out, calibration::simulate_all(held_out, drive)});

  if (!arguments.has("json")) {
    print_calibration(calibration, checks);
    return 0;
  }
  results::Json json = {{"version", 1}, {"parameters", results::Json::object()}};
  for (const calibration::FittedParameter& fitted : calibration.fitted) json["parameters"][fitted.key] = fitted.after;
  for (const CalibrationCheck& check : checks) json[check.key] = accuracy_json(check);
  fmt::print("{}", results::json_text(json));
  return 0;
}

}  // namespace

Command calibrate_command() {
  return {
      "calibrate", "FILE...", "Fit a drive to fio's JSON or to a table, or a host to a table of load and watts",
      with_drive_overrides({{"base", "DRIVE", "The preset or file to start from: the most similar drive, or a host"},
                            {"output,o", "FILE", "The drive or host file to write"},
                            {"folds", "N", "Folds of the cross-validation (3); 0 skips it"},
                            {"test", "FILE", "Results to predict and not to fit; may be repeated"},
                            {"device", "NAME", "The rows of a table to take, by its column 'device'"},
                            {"size", "SIZE", "fio's size for a table that has no such column (200m)"},
                            {"json", "", "Print the comparison as JSON"}}),
      run_calibrate};
}

}  // namespace iowatt::cli
