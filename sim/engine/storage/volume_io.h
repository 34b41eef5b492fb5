#pragma once

#include "sim/engine/slo/slo_monitor.h"
#include "sim/engine/storage/channels.h"
#include "sim/engine/storage/volume_map.h"
#include "sim/engine/storage/volume_outcome.h"

namespace iowatt::engine {

/// The I/O that guests do on their volumes: their own, their images and their probes.
class VolumeIo final : public Meter {
public:
  VolumeIo(const scenario::Inventory& inventory, ClusterState& state, EventQueue& changes, Meters& meters,
           Channels& channels, VolumeMap& map, SloMonitor& slo_monitor, std::size_t recent_requests);

  /// Starts the volume's own I/O, or writes it if it is an image. If that ends by itself, `done` is told whether any of
  /// its requests failed.
  void start(const Volume& volume, std::function<void(bool failed)> done);
  void start_probes(const Volume& volume);
  /// Points its I/O to where the view says that it is, or to nowhere.
  void follow(const Volume& volume);
  void set_paused(const Volume& volume, bool paused);
  void stop(const Volume& volume);

  /// The stream of the volume's own I/O; null unless that is running.
  io::IoStream* stream(VolumeId volume) const {
    return volumes_[volume].own != nullptr ? volumes_[volume].stream.get() : nullptr;
  }
  bool has_ended(VolumeId volume) const { return volumes_[volume].ended; }

  /// Stops all I/O, and returns the outcome of each volume.
  std::vector<VolumeOutcome> finish();

private:
  struct OfVolume {
    Channel* own = nullptr;  ///< Its own I/O, and its probe. Each is null unless it runs.
    Channel* probe = nullptr;
    std::shared_ptr<io::IoStream> stream;  ///< The stream of `own`, kept until its outcome is taken.
    EventQueue::Event next_probe;
    bool paused = false;
    bool ended = false;
    bool overdue = false;  ///< It was stopped with a backlog.
    bool complete = false;
    std::unique_ptr<io::IoTally> at_warm_up;
  };

  /// Takes the outcomes of streams that are spent, and lets go of them.
  void settle() override;
  void restart() override;
  Channel& open(Channel::Purpose purpose, const Volume& volume, io::StreamPlan plan, std::function<void()> done);
  void probe_finished(VolumeId id, io::IoStream& stream);
  void end_own(const Volume& volume, bool complete);
  void take_outcome(VolumeId id);
  double done_share(VolumeId id, const io::IoTally& tally) const;

  const scenario::Inventory& inventory_;
  ClusterState& state_;
  const ClusterView& view_ = state_.view();
  EventQueue& changes_;
  Channels& channels_;
  VolumeMap& map_;
  SloMonitor& slo_monitor_;
  std::size_t recent_requests_;
  std::vector<OfVolume> volumes_;
  std::vector<VolumeId> draining_;  ///< Volumes that were stopped with requests still in drives.
  std::vector<VolumeOutcome> outcomes_;
  Duration measured_from_;
};

}  // namespace iowatt::engine
