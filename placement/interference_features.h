#pragma once

#include <string>
#include <vector>

#include "devices/drive_model.h"
#include "placement/training.h"
#include "workloads/features.h"

namespace iowatt {

/// What is known of a workload after watching it alone on one kind of drive.
struct Fingerprint {
  GrayBoxFeatures features;
  IoRates rates;
  Duration mean_latency;
  double depth = 0;  ///< An open loop counts as a block queue of 128.
  double load = 0;   ///< Its share of the drive, by the data sheet.
  double load_deviation = 0;

  double bandwidth() const { return rates.iops * rates.mean_size(); }
};

Fingerprint fingerprint_of(const SoloRun& solo, const DriveSheet& sheet);

/// Any number of workloads as one.
class Neighbours {
public:
  void add(const Fingerprint& neighbour);

  /// How features are made from a workload and its neighbours.
  enum class View : std::uint8_t {
    gray_box,       ///< Jaliminche et al.: 28 features of each side, then ours on the two together.
    weighted_mean,  ///< Their baseline: five features for each direction, the neighbours' averaged by rate.
    predictive,     ///< The features of Dartois et al. as they are known before a placement, without the write history.
  };
  static std::vector<std::string> names(View view);
  /// Appends the features of `own` among these neighbours.
  void describe(View view, const Fingerprint& own, std::vector<double>& row) const;

  double load() const { return load_; }

private:
  void describe_together(const Fingerprint& own, std::vector<double>& row) const;

  GrayBoxFeatures sum_;
  std::array<std::array<double, 5>, 2> by_rate_{};  ///< The baseline's features times the rate, summed.
  double count_ = 0;
  double depth_ = 0;
  double load_ = 0;
  double load_variance_ = 0;
};

}  // namespace iowatt
