#pragma once

#include <string>
#include <vector>

#include "devices/drive_model.h"
#include "placement/learned/queue_estimate.h"
#include "placement/training.h"
#include "workloads/analysis/features.h"

namespace iowatt::learned {

/// What is known of a workload after watching it alone on one kind of drive.
struct Fingerprint {
  analysis::GrayBoxFeatures features;
  IoRates rates;
  Duration mean_latency;
  DriveDemand profile;  ///< An open loop's depth is that of a block queue, 128.
  double load = 0;      ///< Its share of the drive, by the data sheet.
  double load_deviation = 0;

  double bandwidth() const { return rates.iops * rates.mean_size(); }
};

Fingerprint fingerprint_of(const SoloRun& solo, const DriveSheet& sheet);

/// Any number of workloads as one.
class Neighbours {
public:
  /// `neighbour` must outlive this.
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

  /// Latencies are learned as the logarithm of their ratio to a reference, which keeps the rare long ones in reach of a
  /// forest. For gray-box, `mean_excess` is over the queue's estimate; for its baseline, `mean_rise` is over the mean
  /// latency alone. `row` is what `describe` gave.
  static std::string latency_target(View view, std::string_view statistic) {
    return std::string(statistic) + (view == View::gray_box ? "_excess" : "_rise");
  }
  static double reference_latency_us(View view, const Fingerprint& own, std::span<const double> row);

  double load() const { return load_; }

private:
  void describe_together(const Fingerprint& own, std::vector<double>& row) const;

  analysis::GrayBoxFeatures sum_;
  std::array<std::array<double, 5>, 2> by_rate_{};  ///< The baseline's features times the rate, summed.
  std::vector<const DriveDemand*> profiles_;
  double depth_ = 0;
  double load_ = 0;
  double load_variance_ = 0;
};

}  // namespace iowatt::learned
