#pragma once

#include <map>
#include <unordered_map>

#include "placement/catalog.h"
#include "placement/io_aware/cost/contention.h"
#include "placement/io_aware/forecast/stream.h"
#include "placement/training.h"

namespace iowatt::io_aware {

struct PredictorOptions {
  Share headroom{0.5};
  Node training = Node::map();
};

/// What would come of a mix of streams on a device.
struct Prediction {
  Watts power;              ///< Above that of the device at rest.
  double load = 0;          ///< Share of its throughput.
  double misses = 0;        ///< How many volumes are likely to miss an objective. It grows smoothly as they come near.
  double burst_misses = 0;  ///< Likewise, if those that declare no rates burst.
  double starved = 0;       ///< How many would get fewer requests done than they ask for.
  double slowness = 0;      ///< Of closed loops with no cap: the logarithms of their times for a request, summed.
};

/// A copy of a volume, to or from a device.
struct CopyPace {
  Bandwidth rate;  ///< 0 if there is none.
  Watts power;     ///< That it adds to the device's.
};

/// Grows from 0 as a link or a store's cores fill up. It is 1 where 80% is used.
double congestion(double utilization);

/// Works out predictions, from a model of each kind of drive as an operator could have one on a test bench, and
/// remembers them.
class Predictor {
public:
  Predictor(PredictorOptions options, PolicyContext context)
      : options_(std::move(options)), context_(std::move(context)) {}

  Prediction of(const Device& device, const Mix& mix);
  /// The worst of one stream's predicted figures over their limits, with headroom. Above 1 a miss is feared.
  double risk(const Device& device, const Mix& mix, const Stream& stream);

  struct CopyPaces {
    CopyPace harmless;  ///< The fastest that leaves the objectives of the mix as they are.
    CopyPace fastest;
  };
  CopyPaces copy_paces(const Device& device, const Mix& mix, Op direction);

  /// Grows with the work that it has done, by about 1 for each microsecond.
  std::uint64_t effort() const { return effort_; }

private:
  struct Crowd;

  Prediction work_out(const Device& device, const Mix& mix);
  void add_service(Prediction& prediction, const Device& device, const Mix& mix);
  double misses(const Crowd& crowd);
  double risk(const Crowd& crowd, std::size_t index);
  double throughput_risk(const Crowd& crowd, std::size_t index);
  double predicted_s(const char* target, const Crowd& crowd, std::size_t index);

  PredictorOptions options_;
  PolicyContext context_;
  std::map<std::pair<std::uint32_t, std::string_view>, BoundModel> models_;
  std::unordered_map<std::uint64_t, Prediction> predictor_;
  std::unordered_map<std::uint64_t, CopyPaces> paces_;
  std::uint64_t effort_ = 0;
};

}  // namespace iowatt::io_aware
