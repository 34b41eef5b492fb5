#pragma once

#include <memory>
#include <vector>

#include "sim/engine/metering/accounts.h"
#include "sim/engine/slo/misses.h"
#include "sim/engine/slo/probe_verdicts.h"
#include "sim/engine/slo/solo_bench.h"
#include "sim/engine/state/cluster_state.h"

namespace iowatt::engine {

/// Judges volumes' SLOs, a window at a time.
class SloMonitor {
public:
  /// What a volume's guest is doing.
  enum class Service : std::uint8_t {
    down,     ///< It should run and does not, so the volume misses its SLOs.
    excused,  ///< Its image is being written.
    up,
  };

  SloMonitor(const scenario::Scenario& scenario, const scenario::Inventory& inventory, ClusterState& state,
             SloAccounts& accounts);

  /// A volume is tracked from the first call on.
  void set_service(const Volume& volume, Service service);
  /// The volume's own I/O has started.
  void watch(const Volume& volume, const std::shared_ptr<io::IoStream>& stream);
  /// The volume lies on other drives now, so its run alone moves to drives like those.
  void moved(const Volume& volume, const Layout& layout);
  /// Its I/O has ended, or is about to be stopped.
  void close(const Volume& volume);
  /// Judges the volume's last probe, which stands for `interval` from its start. The accounts get that with the
  /// windows.
  void observe_probe(const Volume& volume, io::IoStream& probe, Duration interval);

  bool any_open() const { return !open_.empty() || resting_count_ > 0; }
  void close_window();
  /// Brings the resting volumes back. A window after which the accounts are read or emptied needs that first.
  void wake_all();
  /// How many volumes have missed an SLO in the windows that were closed since the last call.
  std::size_t take_violating();
  /// Returns all violations, once the last window is closed.
  Violations finish() { return log_.finish(view_.now); }

private:
  struct Interval {
    Duration from;
    Duration to;
    Service service;
  };
  struct TrackedVolume {
    VolumeId volume = 0;
    Service service = Service::excused;
    bool over = false;
    std::uint64_t last_miss = 0;  ///< The last `count_number_` under which it was counted as violating.
    Duration since;
    std::vector<Interval> intervals;  ///< Its earlier services in this window, up to `since`.
    Duration final_lag;
    Duration last_lag;  ///< Its lag at the end of the last window in which it missed an SLO.
    std::shared_ptr<io::IoStream> stream;
    io::IoTally before;
    std::shared_ptr<io::IoStream> alone;
    io::IoTally alone_before;
    std::uint32_t alone_model = 0;
    std::unique_ptr<ProbeVerdicts> probes;  ///< Null unless it has an SLO that probes judge.
  };

  /// Calls `visit(from, to)` for each time of this window in which it had that service.
  template <class Visit>
  void each_interval(const TrackedVolume& tracked, Service service, const Visit& visit) const {
    for (const Interval& interval : tracked.intervals) {
      if (interval.service == service) visit(interval.from, interval.to);
    }
    if (tracked.service == service) visit(tracked.since, view_.now);
  }
  /// Returns whether it has kept its SLOs throughout.
  bool close_window(TrackedVolume& tracked);
  /// A volume that has kept its SLOs at a steady pace will do so until that changes, so it is not looked at
  /// until then.
  bool may_rest(TrackedVolume& tracked);
  void wake(VolumeId volume);
  void wake(VolumeId volume, Duration now, const io::IoTally& tally);
  /// Returns whether its I/O missed any SLO in this window.
  bool judge_io(TrackedVolume& tracked, Duration up);
  void log_misses(TrackedVolume& tracked, const WindowOfVolume& window);
  /// Adds what the probes say beyond the window's verdict, and returns the further time in violation.
  Duration judge_probes(TrackedVolume& tracked, bool window_missed);
  void record(VolumeId volume, Duration judged, Duration violated);

  const scenario::Scenario& scenario_;
  ClusterState& state_;
  const ClusterView& view_ = state_.view();
  SloAccounts& accounts_;
  SoloBench bench_;
  Random random_;                          ///< The draws of the window that is being closed.
  std::vector<TrackedVolume*> of_volume_;  ///< Null for a volume that is not tracked.
  std::vector<bool> closed_;
  std::vector<std::unique_ptr<TrackedVolume>> open_;
  std::vector<std::unique_ptr<TrackedVolume>> resting_;  ///< By volume.
  std::size_t resting_count_ = 0;
  Duration window_start_;
  std::uint64_t count_number_ = 1;
  std::size_t violating_ = 0;
  ViolationLog log_;
  std::vector<Miss> misses_;
};

}  // namespace iowatt::engine
