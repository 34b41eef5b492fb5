#pragma once

#include <array>
#include <map>
#include <memory>
#include <tuple>

#include "devices/layout/layout.h"
#include "devices/layout/striping.h"

namespace iowatt {

/// The sub-requests of the mean request of one kind and size. It is found by laying out evenly spread requests, so that
/// rates follow the very layout that single requests do. Amounts are for each request, and failed requests add nothing.
struct FanOut {
  /// Stands for the site that the requests come from.
  static constexpr Site client = ~Site{0};
  /// All layouts without stripes are alike, so in their fan-outs this stands for the one site that requests go to, and
  /// drive 0 for the one drive.
  static constexpr Site only_site = client - 1;

  struct OnDrive {
    double reads = 0;
    double read_bytes = 0;
    double writes = 0;
    double written_bytes = 0;
  };
  struct OnRoute {
    double requests = 0;  ///< The share of the requests that use the route.
    double bytes = 0;
  };
  /// The messages that a request sends at one time, and the work that it then gives to nodes.
  struct Stage {
    std::map<std::pair<Site, Site>, OnRoute> routes;
    double requests = 0;  ///< The share of the requests that send any.
    /// The most bytes that any one site but the client sends or receives. They pass its link one after the other.
    double busiest_node_bytes = 0;
    /// Likewise the most CPU time on any one node, which its cores share.
    double busiest_node_cpu_s = 0;
    double working_requests = 0;  ///< The share of the requests that take any CPU time.
  };

  double failing = 0;  ///< The share of the requests.
  std::map<DriveIndex, OnDrive> drives;
  std::array<Stage, SubRequest::stages> stages;
  std::map<Site, double> cpu_s;
  double drive_stages = 0;  ///< How often a request waits for drives: twice where it reads before it writes.
  double delay_s = 0;       ///< In the software of a store's nodes.
};

/// The addresses of a volume that a stream uses.
struct AddressRange {
  std::uint64_t start = 0;
  std::uint64_t size = 0;  ///< 0 if that is not known.
};

/// Remembers fan-outs, since many volumes and many stretches of time have the same.
class FanOutCache {
public:
  /// Of the layout without its mirror. The size is rounded: scale the bytes by the ratio to
  /// `size_used`. Where the addresses that are `used` lie in few stripes, it is of just those, and otherwise of all.
  const FanOut& of(const Layout& layout, Op op, double size, std::span<const DriveSlot> drives, AddressRange used = {});
  static double size_used(const Layout& layout, double size);

private:
  using Key = std::array<std::uint64_t, 4>;

  const FanOut& of_unstriped(const Layout& layout, Op op, std::span<const DriveSlot> drives);

  std::map<Key, FanOut> known_;
  std::map<std::tuple<Op, bool, bool, Duration, double>, FanOut> unstriped_;
};

/// What the mean request of a stream asks of all the drives of a device together, while none has failed.
struct DriveOperations {
  double count = 1;
  IoRates mix;                 ///< Of those operations. Its rate and its depth are still the stream's.
  double parallel_reads = 1;   ///< Operations of one read.
  double parallel_writes = 1;  ///< Writing operations of one write.
  bool writes_read_first = false;
};

/// For a policy's estimates: from the same sub-requests that a run would make on a device with this striping.
DriveOperations drive_operations(const Striping& striping, const IoRates& stream);

}  // namespace iowatt
