#pragma once

#include "placement/cluster.h"
#include "sim/engine/metering/drive_bands.h"
#include "sim/io/tally.h"

namespace iowatt::engine {

/// The meters at one time. The difference of two readings is an interval.
struct Reading {
  Duration time;
  EnergyLedger energy;
  io::IoTally io;
  double host_seconds = 0;  ///< Of hosts that were on.
  std::uint64_t migrations = 0;

  static Reading of(Duration time, const Accounts& accounts, const io::IoTally& io);
};

/// A run over time, in bounded memory: when it is full, every other sample goes.
class RunTimeline {
public:
  static constexpr std::size_t most_samples = 128;
  static constexpr std::size_t most_bands = 40;

  /// Hosts and drives are in bands of neighbours. Each figure is a mean over the band, of the time so far.
  struct Sample {
    Reading reading;
    std::vector<double> host_on;
    std::vector<double> host_load;
    std::vector<double> drive_on;
    std::vector<double> drive_busy;
  };

  RunTimeline() = default;
  explicit RunTimeline(const scenario::Inventory& inventory) : drive_bands_(inventory, most_bands) {}

  /// Starts again from this reading. Samples will be at least `spacing` apart, and further once there are many.
  void start(const Reading& first, const Accounts& accounts, Duration spacing);
  Duration spacing() const { return spacing_; }
  Duration next_due() const {
    const Duration origin = samples_.front().reading.time;
    return origin + spacing_ * ((samples_.back().reading.time - origin).value / spacing_.value + 1);
  }
  void add(const Reading& reading, const Accounts& accounts);

  const std::vector<Sample>& samples() const { return samples_; }
  const DriveBands& drive_bands() const { return drive_bands_; }
  /// The first of the `things` in a band; for the band after the last, their number.
  static std::size_t band_start(std::size_t band, std::size_t things) {
    return band * things / std::min(things, most_bands);
  }

private:
  DriveBands drive_bands_;
  std::vector<Sample> samples_;
  Duration spacing_;
};

}  // namespace iowatt::engine
