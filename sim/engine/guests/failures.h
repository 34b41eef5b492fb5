#pragma once

#include "sim/engine/guests/life_cycle.h"
#include "sim/engine/storage/repairs.h"

namespace iowatt::engine {

/// Breaks and repairs hosts, nodes and drives. The times come from a random stream of each, whatever the policy does.
class Failures {
public:
  Failures(RunState& run, HostPower& hosts, DrivePower& drives, DriveMeter& meter, VolumeMap& map, Repairs& repairs,
           Migrations& migrations, GuestLifeCycle& life_cycle);

  bool repairs_ahead() const { return repairs_ahead_ > 0; }

private:
  void expect(std::size_t plan);
  void strike(std::size_t plan);
  void change(const scenario::FailurePlan& failure, int faults);
  void change_site(Site site, int faults);
  void change_host(HostId id, bool broken);
  void change_drive(DriveIndex drive, int faults);
  void review(Device& device);

  RunState& run_;
  HostPower& hosts_;
  DrivePower& drives_;
  DriveMeter& meter_;
  VolumeMap& map_;
  Repairs& repairs_;
  Migrations& migrations_;
  GuestLifeCycle& life_cycle_;
  std::vector<Random> randoms_;
  std::vector<int> site_faults_;  ///< Several entries of `failures` may overlap.
  std::vector<int> drive_faults_;
  std::size_t repairs_ahead_ = 0;
};

}  // namespace iowatt::engine
