#pragma once

#include "sim/engine/solo_bench.h"

namespace iowatt {

/// Judges volumes' objectives, a window at a time.
class Judge {
public:
  /// What a volume's guest is doing.
  enum class Service : std::uint8_t {
    down,     ///< It should run and does not, so the volume misses its objectives.
    excused,  ///< Its image is being written.
    up,
  };

  explicit Judge(RunState& run);

  /// The first call opens the volume's case.
  void set_service(const Volume& volume, Service service);
  /// The volume's own I/O has started.
  void watch(const Volume& volume, const std::shared_ptr<IoStream>& stream);
  void moved(const Volume& volume, const Layout& layout);
  /// Its I/O has ended, or is about to be stopped.
  void close(const Volume& volume);
  /// Judges the volume's last probe, which stands for `interval`.
  void observe_probe(const Volume& volume, Duration interval);

  bool any_open() const { return !open_.empty(); }
  void close_window();
  /// How many volumes have missed an objective in the windows that were closed since the last call.
  std::size_t take_violating();

private:
  struct Case {
    VolumeId volume = 0;
    Service service = Service::excused;
    bool over = false;
    std::uint64_t last_miss = 0;  ///< The count in which it last was among the violating.
    Duration since;
    Duration up;  ///< In this window, as is the next.
    Duration down;
    Duration final_lag;
    std::shared_ptr<IoStream> stream;
    IoTally before;
    std::shared_ptr<IoStream> alone;
    IoTally alone_before;
    std::uint32_t alone_model = 0;
  };

  void count_time(Case& trial) const;
  bool missed(const Objectives& slo, Case& trial) const;
  bool short_of_rate(const Objectives& slo, const Case& trial, const IoTally& got, Duration lag) const;
  static bool lost_against_alone(const Objectives& slo, Case& trial, const IoTally& got);
  void record(VolumeId volume, Duration judged, Duration violated);

  RunState& run_;
  SoloBench bench_;
  Random random_;                 ///< Of the window that is being closed.
  std::vector<Case*> of_volume_;  ///< Null for one that is not being judged.
  std::vector<bool> closed_;
  std::vector<std::unique_ptr<Case>> open_;
  std::uint64_t count_number_ = 1;
  std::size_t violating_ = 0;
};

}  // namespace iowatt
