#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "core/request.h"
#include "workloads/analysis/windowed_amount.h"

namespace iowatt::analysis {

/// The gray-box features of Jaliminche et al. (their Table 9), of one workload or of several together.
struct GrayBoxFeatures {
  /// The requests of one direction whose sizes are, or are not, whole pages.
  struct Traffic {
    double mean_size = 0;  ///< Bytes.
    double rate = 0;       ///< Requests a second.
    double rate_deviation = 0;
    double bandwidth = 0;  ///< Bytes a second.
    double bandwidth_deviation = 0;
    double unaligned_offsets = 0;  ///< A share.
  };
  struct Direction {
    std::array<Traffic, 2> traffic;  ///< Aligned sizes, then unaligned ones.
    double depth = 0;                ///< Its share, by rate, of the workload's depth.
    double random_share = 0;

    double rate() const { return traffic[0].rate + traffic[1].rate; }
  };
  std::array<Direction, 2> directions;  ///< Reads, then writes.

  /// Adds a neighbour, by the paper's equations 3 to 6.
  GrayBoxFeatures& operator+=(const GrayBoxFeatures& other);

  static constexpr std::size_t count = 28;
  /// "read_aligned_mean_size"..., in the order of `values`.
  static const std::vector<std::string>& names();
  std::array<double, count> values() const;
};

/// Measures GrayBoxFeatures from the requests of one workload, in order of `due`.
class GrayBoxMeter {
public:
  /// Deviations are those of the rates in each `window`.
  explicit GrayBoxMeter(Duration window = 1_s, Bytes page = 4_KiB);

  void add(const Request& request);
  /// `length` is the time that was watched. A trace does not show its `depth`.
  GrayBoxFeatures features(Duration length, double depth) const;

private:
  struct Sums {
    WindowedAmount requests;
    WindowedAmount bytes;
    double count = 0;
    double size = 0;
    double unaligned = 0;
  };
  std::uint64_t page_;
  std::array<std::array<Sums, 2>, 2> sums_;
  std::array<double, 2> random_{};
  std::array<std::uint64_t, 2> ends_{};
};

/// What one container did in one window.
struct ContainerWindow {
  std::array<double, 2> requests{};  ///< Reads, then writes.
  std::array<double, 2> bytes{};
  std::array<double, 2> random{};  ///< Requests that do not start where the last of their kind ended.
  std::array<std::uint64_t, 2> ends{};

  void add(const Request& request);
  /// Starts the next window.
  void clear() { requests = bytes = random = {}; }
};

/// The nine features of Dartois et al. (their Table IV) for a container in a window, and their target.
struct WindowFeatures {
  static constexpr std::size_t count = 9;
  static const std::vector<std::string>& names();

  std::array<double, count> values{};
  double throughput = 0;  ///< The container's, in MB/s.
};

/// For each of the containers on one drive. `written_before` is what the drive took before this window, in bytes.
std::vector<WindowFeatures> window_features(std::span<const ContainerWindow> containers, Duration window,
                                            double written_before);

}  // namespace iowatt::analysis
