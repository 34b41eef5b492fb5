#pragma once

#include <list>
#include <map>
#include <set>

#include "sim/engine/storage/volume_io.h"

namespace iowatt::engine {

/// Keeps track of which copies a failure has cost, and makes them again in the background. A RAID set is rebuilt onto
/// the drive that replaces the broken one, and a mirror likewise. A pool rebuilds at once onto its other drives, and
/// moves the data back when the drive returns.
class Repairs final : public Meter {
public:
  Repairs(const scenario::Scenario& scenario, const scenario::Inventory& inventory, const ClusterState& state,
          io::IoModel& io_model, Channels& channels, VolumeIo& volumes, VolumeMap& map, Meters& meters,
          FailureAccounts& accounts)
      : Meter(meters, Stage::time),
        scenario_(scenario),
        inventory_(inventory),
        state_(state),
        io_model_(io_model),
        channels_(channels),
        volumes_(volumes),
        map_(map),
        accounts_(accounts) {}

  /// What was on the drive is gone.
  void wipe(DriveIndex drive);
  /// A drive or a node of the device has failed or come back. Returns whether volumes can still lie on it.
  bool review(DeviceId device);
  /// The copy of a mirrored volume on a device that has failed is of no use until it is made again.
  void lose_copy(const Volume& volume, DeviceId device);

  /// Starts and ends repairs, as drives have come and gone. Time must not move on before that.
  void flush();

private:
  /// The making of one member of one group of stripes.
  struct Step {
    std::size_t group = 0;
    std::uint32_t place = 0;
    std::uint32_t target = 0;
    std::vector<DriveIndex> drives;  ///< The drives that it reads and writes.
    Channel* channel = nullptr;
    bool moves_home = false;  ///< It copies a member that works, and does not rebuild a missing one.
  };
  /// A RAID set or a pool that is not as it should be.
  struct Damaged {
    StripeTable home;  ///< Where everything belongs.
    std::set<std::size_t> lost_groups;
    std::list<Step> steps;
    double owed_bytes = 0;  ///< Steps are whole requests, and this is what they have left out.
    std::uint64_t next_offset = 0;
    bool at_risk = false;
    bool changed = true;
    bool host_on = false;
  };
  struct Resync {
    Channel* channel = nullptr;
    DeviceId from = 0;
    DeviceId to = 0;
  };

  /// Counts the time at risk up to now.
  void settle() override;
  Damaged& damage_of(DeviceId device);
  bool usable(DeviceId device, std::uint32_t target) const;
  bool works(DeviceId device, const StripeTable::Member& member) const {
    return member.valid && usable(device, member.target);
  }
  std::uint32_t working_members(DeviceId device, std::size_t group);
  void set_member(DeviceId device, std::size_t group, std::uint32_t place, StripeTable::Member member);
  /// Closes the steps that cannot go on, and those that are no longer needed.
  void cancel_steps(DeviceId device, Damaged& damage);
  /// Returns whether anything is left to do, now or later. A step that is under way always is, since it refers to
  /// `damage` until it ends.
  bool mend(DeviceId device, Damaged& damage);
  void mend_group(DeviceId device, Damaged& damage, std::size_t group);
  std::optional<std::uint32_t> new_target(DeviceId device, const Damaged& damage, std::size_t group,
                                          std::uint32_t place);
  void start_step(DeviceId device, Damaged& damage, Step step);
  void pace_steps(DeviceId device, Damaged& damage);
  bool resync(const Volume& volume, Resync& state);

  const scenario::Scenario& scenario_;
  const scenario::Inventory& inventory_;
  const ClusterState& state_;
  const ClusterView& view_ = state_.view();
  io::IoModel& io_model_;
  Channels& channels_;
  VolumeIo& volumes_;
  VolumeMap& map_;
  FailureAccounts& accounts_;
  std::map<DeviceId, Damaged> damaged_;
  std::map<VolumeId, Resync> stale_;
  bool at_risk_ = false;
  Duration since_;
};

}  // namespace iowatt::engine
