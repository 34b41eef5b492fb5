#pragma once

#include "sim/engine/guests/migrations.h"

namespace iowatt::engine {

/// Writes to the view what an operator's monitoring would show.
class Monitor {
public:
  Monitor(RunState& run, Compute& compute, DriveMeter& meter, VolumeIo& volumes, Migrations& migrations,
          bool percentiles);

  /// What each guest and host asks of the CPU now.
  void publish_demands();
  /// That, and what each guest's I/O, volume and device has done since the last call. The meters must be settled.
  void publish_measurements();
  Duration last_measured() const { return last_measured_; }

private:
  struct Baseline {
    io::IoTally tally;
    std::unique_ptr<Histogram> latencies;
  };

  void measure(Volume& volume);

  RunState& run_;
  Compute& compute_;
  DriveMeter& meter_;
  VolumeIo& volumes_;
  Migrations& migrations_;
  bool percentiles_;
  std::vector<Baseline> baselines_;  ///< By volume.
  Duration last_measured_;
};

}  // namespace iowatt::engine
