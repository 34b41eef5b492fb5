#pragma once

#include <algorithm>

#include "core/ratio.h"
#include "devices/ssd/fluid_streams.h"

namespace iowatt::ssd {

/// What streams send over one direction of the link, or over both where they take turns.
class Transfers {
public:
  Transfers(bool reads, bool writes) : reads_(reads), writes_(writes) {}

  void add(const SsdStreams& kind) {
    const Moments each = moments_of(kind);
    iops_ += kind.iops();
    load_ += kind.iops() * each.time;
    squares_ += kind.iops() * each.square;
    if (kind.demand.depth == 0) irregular_load_ += kind.iops() * each.time * kind.demand.gap_variation;
  }

  /// The link serves in order of arrival, so a request waits for the rest of the transfer that it meets (Pollaczek-
  /// Khinchine). This is the part of that wait which is not in the drive's common delay, where all transfers count as
  /// equal.
  double wait_behind_larger(const SsdStreams& kind) const {
    if (kind.served.iops <= 0) return 0;
    const IoRates& demand = kind.demand;
    const Moments own = moments_of(kind);
    if (demand.depth == 0) {
      // Evenly spaced requests do not meet each other.
      const double squares = squares_ - kind.served.iops * (1 - demand.gap_variation) * own.square;
      const double longer = own.share * squares - ratio(load_ * load_, iops_);
      return longer > 1e-9 * squares_ ? longer / 2 / (1 - std::min(irregular_load_, 0.98)) : 0;
    }
    // Nor does a request of a closed loop meet itself.
    const double load = load_ - kind.served.iops / demand.depth * own.time;
    const double squares = squares_ - kind.served.iops / demand.depth * own.square;
    const double longer = own.share * squares - own.time * load;
    if (longer <= 1e-9 * squares_ || load <= 1e-9) return 0;
    // A closed loop that is soon back meets a transfer near its start, but gets many requests in between two.
    const double turn = std::max(kind.cost.latency + to_seconds(demand.think), demand.depth / demand.iops);
    const double transfer = squares / load;
    const double blocked = std::min(longer / transfer, 0.999);
    return std::min(longer * (1 - 0.5 * turn / (turn + transfer)), turn * blocked / (1 - blocked));
  }

private:
  /// Of the time that the mean request spends here.
  struct Moments {
    double share;  ///< Of the requests that pass here at all.
    double time;
    double square;
  };

  Moments moments_of(const SsdStreams& kind) const {
    const double reads = reads_ ? kind.demand.read_share : 0;
    const double writes = writes_ ? 1 - kind.demand.read_share : 0;
    const double read = kind.cost.read_transfer;
    const double write = kind.cost.write_transfer;
    return {reads + writes, reads * read + writes * write,
            (reads * read * read + writes * write * write) * (1 + kind.demand.size_variation)};
  }

  bool reads_;
  bool writes_;
  double iops_ = 0;
  double load_ = 0;
  double squares_ = 0;
  double irregular_load_ = 0;
};

}  // namespace iowatt::ssd
