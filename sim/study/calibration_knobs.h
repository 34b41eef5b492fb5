#pragma once

#include <span>
#include <string>
#include <vector>

#include "sim/study/measurements.h"

namespace iowatt {

/// A parameter of a drive that calibration may turn, and how far. Values are in the base unit of its type.
struct Knob {
  std::string key;
  std::string type;
  double low = 0;
  double high = 0;

  double get(const Node& parameters) const;
  /// Sets it to the nearest value in range, with three significant digits.
  void set(Node& parameters, double value) const;
};

/// Those of a drive with these parameters. One that is at 0 is turned off, and stays so.
std::vector<Knob> knobs_of(const Node& parameters, DriveKind kind);

/// `parameters` with the limits that the measurements show directly: the peak rates, and the latency at depth 1.
Node seeded_by(std::span<const Measurement> measurements, Node parameters, DriveKind kind);

/// Drives that differ in what is counted or chosen rather than turned: dies, page size, the scheduler.
std::vector<Node> structural_variants(const Node& parameters, DriveKind kind,
                                      std::span<const Measurement> measurements);

}  // namespace iowatt
