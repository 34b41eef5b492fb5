#pragma once

#include "sim/engine/lives.h"

namespace iowatt {

/// Breaks and repairs hosts and drives. The times come from a random stream of each, whatever the policy does.
class Failures {
public:
  Failures(const Scenario& scenario, const Inventory& inventory, Machinery& machinery, Migrations& migrations,
           Lives& lives);

  bool repairs_ahead() const { return repairs_ahead_ > 0; }

private:
  void expect(std::size_t plan);
  void strike(std::size_t plan);
  void change(std::size_t plan, int faults);
  void change_host(HostId id, int faults);
  void change_drive(DriveIndex drive, int faults);
  void review(Device& device);

  const Scenario& scenario_;
  const Inventory& inventory_;
  Machinery& machinery_;
  Migrations& migrations_;
  Lives& lives_;
  std::vector<Random> randoms_;
  std::vector<int> host_faults_;  ///< Several entries of `failures` may overlap.
  std::vector<int> drive_faults_;
  std::size_t repairs_ahead_ = 0;
};

}  // namespace iowatt
