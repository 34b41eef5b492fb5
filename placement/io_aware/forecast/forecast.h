#pragma once

#include <cmath>
#include <map>
#include <unordered_map>

#include "placement/catalog.h"
#include "placement/io_aware/forecast/stream.h"

namespace iowatt::io_aware {

struct ForecastOptions {
  double burst = 10;
  Duration half_life = 3600_s;
};

/// The share of its cores that a guest is expected to ask for.
struct CpuForecast {
  double mean = 0;
  double spread = 0;  ///< A standard deviation, of changes that are its own.
  double drift = 0;   ///< Likewise, of changes that all guests make together.

  bool is_near(const CpuForecast& other) const {
    return std::abs(mean - other.mean) < 0.02 && std::abs(spread - other.spread) < 0.02 &&
           std::abs(drift - other.drift) < 0.01;
  }
};

/// What io-aware expects of guests and volumes, from what they declare and what they have been seen to do.
class Forecast {
public:
  Forecast(const ForecastOptions& options, const PolicyContext& context)
      : options_(options), interval_(context.interval), window_(context.window), random_(context.random.fork("pace")) {}

  /// Must be called for a guest before anything is asked about it. It may be called again.
  void meet(const Guest& guest, const ClusterView& cluster);
  /// At each scheduling interval, for each guest that has a place.
  void observe(const Guest& guest, const ClusterView& cluster);
  void note_departure(const Guest& guest) { ++groups_[guest.group].departures; }

  CpuForecast cpu(const Guest& guest) const;
  /// How long its like have stayed; `never` until one has left.
  Duration lifetime(const Guest& guest) const;

  const Stream& stream(VolumeId volume) const { return *volumes_[volume].stream; }
  /// What a stream's mirror gets of it.
  const Stream& writes_of(const Stream& stream);

  /// Whether the volume has missed its SLOs in two windows running, so that it is no passing burst.
  bool keeps_missing(VolumeId volume) const { return volumes_[volume].missing_for > window_ + interval_ / 2; }
  /// Likewise, whether it gets less than the rate that it asks for.
  bool keeps_falling_behind(VolumeId volume) const { return volumes_[volume].intervals_behind > 1; }
  /// Its misses so far have a cause that will pass.
  void excuse(VolumeId volume) { volumes_[volume].missing_for = {}; }
  /// Multiplies the latencies that are predicted for it. That fades while it keeps its SLOs.
  void grow_wary(const Volume& volume, double factor);
  /// For how much longer it may miss its SLOs, even if its guest leaves just then.
  Duration leeway(const Volume& volume) const;

private:
  struct OfGroup {
    double cpu_sum = 0;  ///< These three fade together.
    double cpu_squares = 0;
    double cpu_samples = 0;
    double guest_seconds = 0;
    double departures = 0;
  };
  struct OfGuest {
    double mean = 0;
    double variance = 0;
    double intervals = 0;  ///< The scheduling intervals in which it was seen running.
  };
  struct OfVolume {
    const Stream* stream = nullptr;
    double declared_peak = 0;
    bool measured_counts = false;  ///< It declares no rates, or has gone far beyond them.
    IoRates peak;                  ///< The highest that was measured, fading.
    double mean_iops = 0;
    double caution = 1;
    Duration age;
    Duration missed;
    Duration missing_for;
    int intervals_behind = 0;
  };

  double peak_ratio(const Volume& volume);
  void observe_cpu(const Guest& guest);
  void observe_volume(const Volume& volume);
  void renew_stream(const Volume& volume);
  const Stream& shared(Stream stream);

  ForecastOptions options_;
  Duration interval_;
  Duration window_;
  Random random_;
  double fading_ = std::exp2(-(interval_ / options_.half_life));  ///< In one scheduling interval.
  std::vector<OfGroup> groups_;
  std::vector<OfGuest> guests_;
  std::vector<OfVolume> volumes_;
  std::map<std::pair<const Workload*, std::size_t>, double> peak_ratios_;
  std::unordered_map<std::uint64_t, Stream> streams_;
};

}  // namespace iowatt::io_aware
