#pragma once

#include "placement/io_aware/search/plan.h"

namespace iowatt::io_aware {

/// The hosts by kind and by how soon they could run a guest, so that a search need not try every one that is unused.
class Fleet {
public:
  Fleet(const ClusterView& cluster, Plan& plan);

  /// Takes note of hosts that have changed their state.
  void follow();

  /// Until a guest that is put on the host now would run.
  Duration wait_for(HostId host) const;
  Duration longest_boot() const { return longest_boot_; }

  /// Adds so many hosts of each kind that the plan does not use, the readiest first.
  void add_unused(std::vector<HostId>& hosts, std::size_t of_each_kind) const;

private:
  const ClusterView& cluster_;
  Plan& plan_;
  std::vector<std::vector<HostId>> kinds_;
  std::vector<HostState> states_;
  std::vector<Duration> boot_began_;
  Duration followed_at_;
  Duration longest_boot_;
};

}  // namespace iowatt::io_aware
