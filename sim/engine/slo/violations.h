#pragma once

#include <map>
#include <vector>

#include "placement/cluster.h"
#include "sim/io/causes.h"

namespace iowatt::engine {

/// The keys of `slo`, and two things that any SLO implies: that the guest runs, and that no request fails.
enum class SloKind : std::uint8_t {
  p99,
  mean,
  iops,
  bandwidth,
  bandwidth_loss,
  latency_loss,
  available_read_iops,
  available_write_iops,
  availability,
  failed_requests,
};
inline constexpr std::array slo_names = {"p99",
                                         "mean",
                                         "iops",
                                         "bandwidth",
                                         "bandwidth_loss",
                                         "latency_loss",
                                         "available_read_iops",
                                         "available_write_iops",
                                         "availability",
                                         "failed_requests"};

/// Latencies are in microseconds, rates are for a second, and the rest are shares.
struct Miss {
  SloKind slo = SloKind::availability;
  double limit = 1;
  double measured = 0;
  io::Cause cause = io::Cause::outage;

  /// From 0, for one that is just missed, to 1.
  double severity() const;
};

/// A stretch in which a volume missed one SLO for one cause. It has the figure of its worst window.
struct Violation {
  VolumeId volume = 0;
  Duration start;
  Duration end;
  Miss miss;
  io::Owner neighbour;
};

/// The time that all volumes together spent in violation, in equal intervals from the end of the warm-up.
struct ViolationsOverTime {
  Duration interval;
  std::vector<io::ByCause> seconds;
};

struct Violations {
  std::vector<Violation> kept;  ///< By start.
  std::uint64_t left_out = 0;
  ViolationsOverTime over_time;
};

/// Joins misses into stretches, and keeps a bounded number of those.
class ViolationLog {
public:
  /// So many are kept for being the first, and as many again for being the longest of the rest.
  static constexpr std::size_t most_of_each = 100'000;

  /// What lies before `from` is left out. No interval of the sums over time is shorter than `window`.
  ViolationLog(Duration from, Duration window) : from_(from), result_{.over_time = {.interval = window}} {}

  /// For each volume and SLO in order of time. `excess` tells who was in the way.
  void add(const Volume& volume, Duration start, Duration end, const Miss& miss, const io::Excess& excess = {});
  /// The cause of the volume's stretch for that SLO, if one reaches `until`.
  std::optional<io::Cause> cause_until(VolumeId volume, SloKind slo, Duration until) const;
  /// For the sums over time, in which a volume counts once however many SLOs it misses.
  void count(Duration start, Duration end, io::Cause cause);
  Violations finish(Duration now);

private:
  struct Open {
    Violation violation;
    GuestId guest = 0;
    io::Excess excess;
  };

  static io::Owner neighbour_in(const Open& stretch);
  void keep(const Open& stretch);

  Duration from_;
  std::map<std::pair<VolumeId, SloKind>, Open> open_;
  std::vector<Violation> first_;  ///< Heaps, with the next to go on top.
  std::vector<Violation> worst_;
  Violations result_;
};

}  // namespace iowatt::engine
