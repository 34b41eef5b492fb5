#pragma once

#include <vector>

#include "sim/engine/control/faults.h"
#include "sim/engine/guests/life_cycle.h"
#include "sim/engine/storage/repairs.h"

namespace iowatt::engine {

/// Breaks and repairs hosts, nodes and drives. The times come from a random stream of each, whatever the policy does.
class Failures {
public:
  Failures(const scenario::Scenario& scenario, const scenario::Inventory& inventory, ClusterState& state,
           EventQueue& changes, HostPower& hosts, const VolumeMap& map, Repairs& repairs, Migrations& migrations,
           GuestLifeCycle& life_cycle, Journal& journal, FailureAccounts& accounts);

  const Faults& faults() const { return faults_; }

private:
  void expect(std::size_t plan);
  void strike(std::size_t plan);
  void apply(const scenario::FailurePlan& failure, Faults::Count change);
  void change_site(Site site, Faults::Count change);
  void change_host(HostId id, bool broken);
  void change_drive(DriveIndex drive, Faults::Count change);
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
  Faults faults_{inventory_, view_};
};

}  // namespace iowatt::engine
