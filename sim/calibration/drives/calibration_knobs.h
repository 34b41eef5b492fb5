#pragma once

#include <span>
#include <string>
#include <vector>

#include "sim/calibration/measurements/measurements.h"

namespace iowatt::calibration {

/// What measurements must hold to say something of a parameter.
enum Evidence : unsigned {
  any_reads = 1,
  any_writes = 2,
  mixed_directions = 4,
  queued_reads = 8,
  queued_writes = 16,
  large_reads = 32,
  large_writes = 64,
  several_read_sizes = 128,
  short_seeks = 256,
  long_seeks = 512,
  quick_requests = 1024,  ///< So many a second that they cannot each have moved an arm.
};

/// A parameter of a drive that calibration may turn, and how far. Values are in the base unit of its type.
struct Knob {
  std::string key;
  std::string type;
  double low = 0;
  double high = 0;
  unsigned needs = 0;  ///< Any one of these kinds of Evidence; 0 for a knob of the fit to offered loads alone.

  double get(const Node& parameters) const;
  /// Sets it to the nearest value in range, with three significant digits.
  void set(Node& parameters, double value) const;
};

/// More dies than this on one channel are beyond what a controller can select.
inline constexpr double most_dies_per_channel = 16;

const Knob& knob_named(DriveKind kind, std::string_view key);

/// Whether `key` is a knob, and stands at an end of its range that says the model has not met the measurements.
bool is_at_limit(const Node& parameters, DriveKind kind, const std::string& key);

/// Those that measurements of these kinds can tell apart from the rest. One that is at 0 is turned off, and stays so.
std::vector<Knob> knobs_of(const Node& parameters, DriveKind kind, std::span<const FioMeasurement> measurements);

/// A place to start a fit from.
struct CalibrationSeed {
  Node parameters;
  std::vector<std::string> held;  ///< Keys that were read off the measurements, and are not to be fitted.
  bool favoured = false;          ///< The likelier account, when the measurements cannot tell it from another.
};

/// `parameters` with the limits that the measurements show directly, under each account of them.
std::vector<CalibrationSeed> seeds_of(const Node& parameters, DriveKind kind,
                                      std::span<const FioMeasurement> measurements);

/// Drives that differ in what is counted or chosen rather than turned: dies, page size, the scheduler.
std::vector<Node> structural_variants(const Node& parameters, DriveKind kind,
                                      std::span<const FioMeasurement> measurements);

}  // namespace iowatt::calibration
