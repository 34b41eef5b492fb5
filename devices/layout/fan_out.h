#pragma once

#include <array>
#include <map>
#include <memory>

#include "devices/layout/layout.h"

namespace iowatt {

/// The sub-requests of the mean request of one kind and size. It is found by laying out evenly spread requests, so that
/// rates follow the very layout that single requests do. Amounts are for each request, and failed requests add nothing.
struct FanOut {
  /// Stands for the site that the requests come from.
  static constexpr Site client = ~Site{0};

  struct OnDrive {
    double reads = 0;
    double read_bytes = 0;
    double writes = 0;
    double written_bytes = 0;
  };
  struct OnRoute {
    double messages = 0;
    double bytes = 0;
  };

  double failing = 0;  ///< The share of the requests.
  std::map<DriveIndex, OnDrive> drives;
  std::array<std::map<std::pair<Site, Site>, OnRoute>, SubRequest::stages> routes;  ///< By stage.
  std::array<double, SubRequest::stages> with_hops{};  ///< The share of the requests that send anything in a stage.
  std::map<Site, double> cpu_s;
  double drive_stages = 0;
  double delay_s = 0;
};

/// Keeps footprints, since many volumes and many stretches of time have the same.
class FanOutCache {
public:
  /// Of the layout without its mirror. The size is rounded to four binary digits: scale the bytes by the ratio to
  /// `size_used`.
  const FanOut& of(const Layout& layout, Op op, double size, std::span<const DriveSlot> drives);
  static double size_used(double size);

private:
  using Key = std::array<std::uint64_t, 4>;
  std::map<Key, FanOut> known_;
};

}  // namespace iowatt
