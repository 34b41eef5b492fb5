#pragma once

#include "sim/engine/guests/life_cycle.h"
#include "sim/engine/storage/repairs.h"

namespace iowatt::engine {

/// Breaks and repairs hosts, nodes and drives. The times come from a random stream of each, whatever the policy does.
class Failures {
public:
  Failures(const scenario::Scenario& scenario, const scenario::Inventory& inventory, ClusterState& state,
           EventQueue& changes, HostPower& hosts, const VolumeMap& map, Repairs& repairs, Migrations& migrations,
           GuestLifeCycle& life_cycle, Journal& journal, FailureAccounts& accounts);

  bool repairs_ahead() const { return repairs_ahead_ > 0; }

private:
  void expect(std::size_t plan);
  void strike(std::size_t plan);
  void change(const scenario::FailurePlan& failure, int faults);
  void change_site(Site site, int faults);
  void change_host(HostId id, bool broken);
  void change_drive(DriveIndex drive, int faults);
  void review(const Device& device);

  const scenario::Inventory& inventory_;
  ClusterState& state_;
  const ClusterView& view_ = state_.view();
  EventQueue& changes_;
  HostPower& hosts_;
  const VolumeMap& map_;
  Repairs& repairs_;
  Migrations& migrations_;
  GuestLifeCycle& life_cycle_;
  Journal& journal_;
  FailureAccounts& accounts_;
  std::vector<Random> randoms_;
  std::vector<int> site_faults_;  ///< Counts, since several entries of `failures` may overlap.
  std::vector<int> drive_faults_;
  std::size_t repairs_ahead_ = 0;
};

}  // namespace iowatt::engine
