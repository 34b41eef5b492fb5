#pragma once

#include <functional>
#include <optional>
#include <span>

#include "placement/cluster.h"

namespace iowatt {

struct NetworkSpec;

using FlowId = std::uint64_t;

/// The clock, the hosts and the network, on SimGrid. A process can have one, once.
class Platform {
public:
  /// Told the time and the flows that have just arrived, it returns when to be called next, or nothing to end the run.
  /// It is also called early, when flows arrive.
  using Wake = std::function<std::optional<Duration>(Duration now, std::span<const FlowId> arrived)>;

  virtual ~Platform() = default;

  /// Passes on what `wake` throws.
  virtual void run(const Wake& wake) = 0;

  // These are for `wake`, and take effect when it returns.
  virtual void set_load(HostId host, double mips) = 0;
  virtual void set_power(HostId host, bool on) = 0;
  /// Leaves flows only this much of the host's link.
  virtual void set_link(HostId host, Bandwidth out, Bandwidth in) = 0;
  virtual FlowId start_flow(HostId from, HostId to, Bytes size) = 0;
  virtual void cancel_flow(FlowId flow) = 0;

  /// The MIPS that the host delivered in the interval that has just ended.
  virtual double load(HostId host) const = 0;
};

/// All hosts start switched on, without load. The platform lasts as long as the process: SimGrid takes longer to take a
/// large one apart than to build it.
using PlatformMaker = Platform*(const std::vector<Host>& hosts, std::uint32_t racks, const NetworkSpec& network);

/// Loads SimGrid at the first call, which takes some 60 ms that commands without a run should not pay. Throws RunError.
PlatformMaker& platform_maker();

}  // namespace iowatt
