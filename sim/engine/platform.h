#pragma once

#include <functional>
#include <memory>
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

  /// All hosts start switched on, without load.
  Platform(const std::vector<Host>& hosts, std::uint32_t racks, const NetworkSpec& network);
  ~Platform();

  /// Passes on what `wake` throws.
  void run(const Wake& wake);

  // These are for `wake`, and take effect when it returns.
  void set_load(HostId host, double mips);
  void set_power(HostId host, bool on);
  /// Leaves flows only this much of the host's link.
  void set_link(HostId host, Bandwidth out, Bandwidth in);
  FlowId start_flow(HostId from, HostId to, Bytes size);
  void cancel_flow(FlowId flow);

  /// The MIPS that the host delivered in the interval that has just ended.
  double load(HostId host) const;

private:
  class Actors;
  std::unique_ptr<Actors> actors_;
};

}  // namespace iowatt
