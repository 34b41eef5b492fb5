#pragma once

#include <cstdint>
#include <span>

#include "core/request.h"
#include "core/units.h"

namespace iowatt {

enum class DriveKind : std::uint8_t { hdd, ssd };

/// What a drive has done since it was made. Every field but the states only grows.
struct DriveCounters {
  Joules idle_energy;              ///< Idle power for all the time it was ready (busy or not), plus standby and sleep.
  Joules active_energy;            ///< All above that: requests, garbage collection, spinning up.
  Duration busy;                   ///< Time with at least one request in the drive.
  Duration asleep;                 ///< Time in any low-power state: dozing, at low rpm, spun down or asleep.
  std::uint64_t wake_ups = 0;      ///< Times that it left one.
  double host_bytes_written = 0;   ///< As asked for.
  double media_bytes_written = 0;  ///< With garbage collection and padding. Their ratio is the write amplification.
  double life_used = 0;            ///< Share of an SSD's endurance.
  const char* state = "";          ///< Now: "fresh", "transition" or "steady" for an SSD.
  bool sleeping = false;           ///< Now, in any of them.
};

/// A drive, request by request. Its time starts at 0 and never goes back; how often `advance` is called has no effect
/// on what the drive does. Data exists at every address from the start.
class Drive {
public:
  virtual ~Drive() = default;

  /// How many requests it holds at once. Others wait with their issuer.
  virtual std::uint32_t queue_depth() const = 0;

  /// Takes a request that lies within its capacity. Needs a free slot, and `now` no later than `next_event()`.
  /// It ignores `due`.
  virtual void submit(const Request& request, Duration now) = 0;

  /// When `advance` must be called next, at the latest; no request completes earlier. `never` when it holds none:
  /// work in the background is caught up on at the next call.
  virtual Duration next_event() const = 0;

  /// Runs until `now`, which is no later than `next_event()`. Returns the tags of the requests that complete at
  /// `now`, valid until the next call of `advance`.
  virtual std::span<const std::uint32_t> advance(Duration now) = 0;

  /// Up to the time of the last `advance`.
  virtual DriveCounters counters() const = 0;

  /// Its power has come back at `now`, which is no later than `next_event()`. It is ready, and its idle timeouts count
  /// from then. What starting up costs is the host's to bill.
  virtual void restart(Duration /*now*/) {}
};

/// What one stream got from a FluidDrive.
struct FluidService {
  double iops = 0;  ///< At most what it asked for.
  Duration mean_latency;
};

/// The same drive, from the same parameters, as rates.
class FluidDrive {
public:
  virtual ~FluidDrive() = default;

  /// Runs for `interval` under `demands` (none when idle), and fills the entry of `served` for each. The
  /// counters do not depend on how a stretch of steady demands is cut into intervals. An interval of 0 changes nothing,
  /// and only asks what the streams would get now.
  virtual void serve(std::span<const IoRates> demands, Duration interval, std::span<FluidService> served) = 0;

  virtual DriveCounters counters() const = 0;

  /// As Drive::restart.
  virtual void restart() {}
};

}  // namespace iowatt
