#pragma once

#include <array>
#include <span>

namespace iowatt::learned {

/// What a workload asks of a drive over a stretch of time, from its trace and the data sheet.
struct DriveDemand {
  static constexpr std::size_t windows = 20;
  std::array<double, windows> rates{};  ///< Requests a second in each window.
  double depth = 0;
  double window_s = 0;
  bool open_loop = false;  ///< Its latency includes the time in its backlog.
  double latency_s = 0;    ///< Alone.
  double command_s = 0;    ///< The drive's time for a request, by its rated IOPS.
  double transfer_s = 0;   ///< By its rated bandwidth.
  double merges = 0;       ///< Pages that a request writes in part.
};

struct QueueEstimate {
  double latency_s = 0;
  double served_share = 1;
  double saturated_share = 0;  ///< Of the time.
};

/// The lot of the last of `profiles` when all wait in one queue. In each window every workload gets what it asks for,
/// or else its depth over the common wait (Little's law), and what is left carries over. How bursts coincide is not
/// known, so it averages over several shifts in time.
///
/// A request takes `command_s` times `slowdown`, and `merge_cost` times that again for each merge.
QueueEstimate estimate_queue(std::span<const DriveDemand* const> profiles, double slowdown, double merge_cost);

}  // namespace iowatt::learned
