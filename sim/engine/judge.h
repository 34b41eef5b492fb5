#pragma once

#include "sim/engine/accounts.h"
#include "sim/io/plane.h"
#include "sim/scenario/inventory.h"

namespace iowatt {

/// Judges volumes' objectives, a window at a time. For an objective that is a loss against running alone, it runs the
/// same stream again on drives of its own.
class Judge {
public:
  Judge(const Scenario& scenario, const Inventory& inventory, ClusterView& view, Accounts& accounts);

  void start(const Volume& volume, const StreamPlan& plan);
  void moved(const Volume& volume, const Layout& layout);
  void stop(const Volume& volume, Duration now);

  /// Runs the streams that are alone.
  void advance(Duration until);
  /// What the volume's stream did in a step in which it ran for `active`.
  void observe(VolumeId volume, const IoTally& step, Duration active, bool behind);
  /// Judges the volume's last probe, which stands for `interval`.
  void observe_probe(const Volume& volume, Duration interval);

  /// Returns how many volumes missed an objective in the window.
  std::size_t close_window();

private:
  struct Case {
    IoTally window;
    Duration active;
    bool behind = false;
    bool over = false;
    double pending_before = 0;  ///< At the start of the window.
    double pending = 0;
    std::shared_ptr<IoStream> alone;
    IoTally alone_before;
    std::uint32_t alone_model = 0;
  };

  Layout alone_layout(Layout layout);
  static bool missed(const Objectives& slo, const Case& trial);
  void record(VolumeId volume, Duration time, bool violated);

  const Inventory& inventory_;
  ClusterView& view_;
  Accounts& accounts_;
  Random random_;
  std::unique_ptr<IoPlane> bench_;
  std::vector<std::unique_ptr<Case>> cases_;  ///< By volume; null for one that is not being judged.
  std::vector<VolumeId> open_;
};

}  // namespace iowatt
