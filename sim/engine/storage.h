#pragma once

#include <functional>
#include <list>

#include "sim/engine/drive_meter.h"
#include "sim/engine/judge.h"
#include "sim/engine/link_sharing.h"
#include "sim/engine/outcome.h"
#include "sim/engine/volume_map.h"

namespace iowatt {

/// Runs the I/O of volumes: their own, their images, their probes and their copies. The drives run a step ahead of the
/// rest, so a stream's end is reported at its true time, and a change reaches the drives when the step is over.
class Storage {
public:
  using Done = std::function<void()>;

  Storage(const Scenario& scenario, const Inventory& inventory, ClusterView& view, Schedule& schedule,
          Platform& platform, Accounts& accounts);

  /// Starts the volume's own I/O, or writes it if it is an image. `done` is called if that ends by itself.
  void start(const Volume& volume, Done done);
  void start_probes(const Volume& volume) { probe_at(volume, schedule_.now); }
  /// Copies the volume to a device of `host`, or to a store, from `start` on.
  void copy(const Volume& volume, DeviceId to, Duration start, Done done);
  /// Ends its copies, and points its I/O to where the view says that it is, or to nowhere.
  void follow(const Volume& volume);
  void stop(const Volume& volume);

  /// The latest end of a step that sees an image's end in time.
  Duration next_look() const;
  /// Runs a step as IoPlane::advance does, and returns its end.
  Duration advance(Duration until, Duration earliest, const Compute& compute);
  /// By guest, in that step.
  std::span<const IoLoad> loads() const { return loads_; }

  /// Writes to the view what each volume did since the last call.
  void publish();
  std::vector<Request> recent_requests(VolumeId volume) const;
  void keep_recent(std::size_t requests) { recent_requests_ = requests; }

  void end_warm_up();
  /// Ends all streams.
  void finish();

  bool busy() const { return !channels_.empty(); }
  /// Streams whose end the run waits for.
  std::size_t awaited() const { return awaited_; }
  /// Requests that those and images have got through.
  double progress() const { return progress_; }
  /// Of all volumes' own I/O so far. Its `issued` is not kept.
  const IoTally& served() const { return served_; }
  const std::vector<VolumeOutcome>& outcomes() const { return outcomes_; }

  const IoPlane& plane() const { return *plane_; }
  DriveMeter& meter() { return meter_; }
  LinkSharing& links() { return links_; }
  Judge& judge() { return judge_; }

private:
  enum class Purpose : std::uint8_t { tenant, image, probe, copy };

  /// A stream, and what it is for.
  struct Channel {
    Purpose purpose;
    VolumeId volume;
    bool awaited = false;
    bool ended = false;
    bool behind = false;
    bool saturating = false;  ///< A closed loop with no cap of its own.
    std::optional<DeviceId> device;
    std::optional<DeviceId> other;  ///< A mirror, or the source of a copy.
    std::shared_ptr<IoStream> stream;
    Duration start;
    double iops = 0;       ///< In the last step.
    double bandwidth = 0;  ///< Likewise.
    Throttle throttle;
    std::optional<Traffic> traffic;
    IoTally seen;
    IoTally at_turn;
    IoTally at_warm_up;
    Duration active_since_turn;
    Done done;
  };

  Channel& open(Purpose purpose, const Volume& volume, StreamPlan plan, Done done);
  void route(Channel& channel, const Volume& volume);
  Layout layout_of(const Volume& volume);
  void probe_at(const Volume& volume, Duration time);
  void probe_finished(const Channel& channel);
  void close(Channel& channel);
  void retire(Channel& channel);
  void throttle(const Compute& compute);
  void harvest(Channel& channel, Duration from, Duration to);
  void bill(Channel& channel, const IoTally& step, Duration interval);

  const Scenario& scenario_;
  const Inventory& inventory_;
  ClusterView& view_;
  Schedule& schedule_;
  Accounts& accounts_;
  std::unique_ptr<IoPlane> plane_;
  Duration time_;  ///< The drives'.
  VolumeMap map_;
  DriveMeter meter_;
  LinkSharing links_;
  Judge judge_;
  std::list<Channel> channels_;
  std::vector<std::vector<Channel*>> of_volume_;  ///< Those that have not ended.
  std::vector<VolumeOutcome> outcomes_;
  std::vector<IoLoad> loads_;
  std::vector<Traffic*> traffic_;
  IoTally served_;
  std::size_t awaited_ = 0;
  std::size_t images_ = 0;
  std::size_t recent_requests_ = 0;
  double progress_ = 0;
};

}  // namespace iowatt
