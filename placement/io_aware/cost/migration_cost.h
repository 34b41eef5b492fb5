#pragma once

#include "placement/io_aware/cost/prices.h"
#include "placement/io_aware/forecast/member.h"
#include "placement/pre_copy.h"

namespace iowatt::io_aware {

/// How a migration would go.
struct MigrationEstimate {
  Duration time;  ///< `never` if its copies would not catch up with the guest's writes.
  Duration downtime;
  Joules energy;
  std::optional<Bandwidth> copy_rate;
  int disturbed = 0;  ///< Devices and volumes whose SLOs would suffer beyond their tolerance.
};

/// Works out migrations from the state of the cluster at one scheduling interval.
class MigrationCosts {
public:
  MigrationCosts(const ClusterView& cluster, Forecast& forecast, Predictor& predictor, const Prices& prices,
                 Duration window)
      : cluster_(cluster), forecast_(forecast), predictor_(predictor), prices_(prices), window_(window) {}

  void start_interval() { devices_.clear(); }

  /// `sharers` migrations, this one included, divide the drives' and the link's spare rates among them.
  MigrationEstimate of(const Member& member, const Spot& to, double sharers = 1);
  /// Its energy, and the time for which it puts off any saving, spread over the time in which it can pay.
  double price(const Member& member, const Spot& to);

  /// The pieces that it copies, each with the device that it reads from. A copy that is already there needs none.
  std::vector<std::pair<std::size_t, DeviceId>> copies(const Member& member, const Spot& to) const;

private:
  struct OfDevice {
    Mix mix;                  ///< The streams that it has now.
    Duration leeway = never;  ///< The least leeway of its volumes.
  };

  /// A volume that a migration copies.
  struct Copy {
    PreCopy::SteadyVolume volume;
    double joules_per_byte = 0;  ///< On the drives at both ends, the network and the host's cores.
  };

  const OfDevice& present(DeviceId device);
  CopyPace pace(DeviceId device, Op direction, Bytes size, double least_rate, MigrationEstimate& migration);
  std::vector<Copy> plan_copies(const Member& member, const Spot& to, Bandwidth link, double sharers,
                                MigrationEstimate& migration);
  PreCopy::Estimate rounds_of(const Guest& guest, std::span<const Copy> copies,
                              std::optional<Bandwidth> memory_rate) const;
  bool bears_pause(const Stream& stream, double pause_s) const;

  const ClusterView& cluster_;
  Forecast& forecast_;
  Predictor& predictor_;
  const Prices& prices_;
  Duration window_;
  std::unordered_map<DeviceId, OfDevice> devices_;
};

}  // namespace iowatt::io_aware
