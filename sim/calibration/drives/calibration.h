#pragma once

#include <span>
#include <string>
#include <vector>

#include "sim/calibration/measurements/measurements.h"

namespace iowatt::calibration {

struct FittedParameter {
  std::string key;
  std::string before;
  std::string after;
  bool at_limit = false;  ///< It ended at the edge of what real drives have.
};

struct Calibration {
  Node parameters;  ///< All of the drive's.
  std::vector<FittedParameter> fitted;
};

/// Fits those parameters of `base` that the measurements depend on, by least squares over simulated runs. The others,
/// and combinations that the measurements leave open, stay near the base. The result does not depend on the threads.
/// Unless `keep_state`, latencies under an offered load may put an SSD into its steady state.
Calibration calibrate(const DriveModel& base, std::span<const FioMeasurement> measurements, bool keep_state);

/// Each measurement on `drive`, with longer runs than a fit can afford.
std::vector<Simulated> simulate_all(std::span<const FioMeasurement> measurements,
                                    const std::shared_ptr<const DriveModel>& drive);

/// Each measurement on a drive that was calibrated, from `base`, without it and the rest of its fold.
std::vector<Simulated> cross_validate(const DriveModel& base, std::span<const FioMeasurement> measurements,
                                      std::size_t folds, bool keep_state);

/// Relative errors, in absolute value.
struct ErrorSummary {
  std::size_t count = 0;
  double median = 0;
  double p90 = 0;
  double worst = 0;
  double within_factor_2 = 0;  ///< The share of the points.
};

/// Of simulated over measured values.
ErrorSummary summary_of_ratios(std::span<const double> ratios);

struct Accuracy {
  ErrorSummary iops;
  ErrorSummary p99;  ///< Of reads and of writes, each counted on its own.
  ErrorSummary read_p99;
  ErrorSummary write_p99;
  ErrorSummary watts;
};

Accuracy accuracy_of(std::span<const FioMeasurement> measurements, std::span<const Simulated> simulated);

}  // namespace iowatt::calibration
