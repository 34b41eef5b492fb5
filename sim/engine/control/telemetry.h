#pragma once

#include <memory>
#include <vector>

#include "core/histogram.h"
#include "sim/engine/storage/volume_io.h"

namespace iowatt::engine {

/// Publishes in the view what an operator's monitoring would show.
class Telemetry {
public:
  Telemetry(const scenario::Scenario& scenario, const scenario::Inventory& inventory, ClusterState& state,
            Meters& meters, CpuScheduler& cpu, DriveMeter& drive_meter, const VolumeIo& volumes, bool percentiles)
      : warm_up_(scenario.warm_up),
        inventory_(inventory),
        state_(state),
        meters_(meters),
        cpu_(cpu),
        drive_meter_(drive_meter),
        volumes_(volumes),
        percentiles_(percentiles) {}

  /// Publishes what each guest and host asks of the CPU now.
  void publish_demands();
  /// Reads the meters, and publishes the demands and what each guest, volume and device has done since the last call.
  void publish_measurements();
  Duration last_measured() const { return last_measured_; }

private:
  /// What a volume had done when it was last measured.
  struct Baseline {
    io::IoTally tally;
    std::unique_ptr<Histogram> latencies;
  };

  void measure(const Volume& volume);
  std::optional<Duration> p99_since(Baseline& baseline, const Histogram& latencies) const;

  Duration warm_up_;
  const scenario::Inventory& inventory_;
  ClusterState& state_;
  const ClusterView& view_ = state_.view();
  Meters& meters_;
  CpuScheduler& cpu_;
  DriveMeter& drive_meter_;
  const VolumeIo& volumes_;
  bool percentiles_;
  std::vector<Baseline> baselines_;  ///< By volume.
  Duration last_measured_;
};

}  // namespace iowatt::engine
