#pragma once

#include <vector>

#include "sim/engine/hosts/cpu_loads.h"
#include "sim/engine/metering/accounts.h"
#include "sim/engine/metering/meter.h"

namespace iowatt::engine {

/// Bills hosts' time and energy, and gives jobs their work. A host is billed only before it changes and when the meters
/// are read, and then for all that has happened on it since the last time.
class CpuMeter final : public Meter {
public:
  CpuMeter(const ClusterView& view, io::IoModel& io_model, CpuLoads& loads, Meters& meters, CpuAccounts& accounts,
           EnergyAccounts& energy)
      : Meter(meters, Stage::time),
        view_(view),
        io_model_(io_model),
        loads_(loads),
        accounts_(accounts),
        energy_(energy) {}

  /// Bills the host up to now.
  void bill(const Host& host);
  /// The CPU time that jobs have had since the start of the run, in seconds of a core.
  double work_done() const { return work_done_; }

private:
  void settle() override;
  void bill_running(const Host& host, Duration from, Duration to);
  void pay_for_io(const Host& host, double seconds);
  void bill_steady(const Host& host, Duration from, Duration to);
  void bill_shares(const Host& host, Duration interval);

  const ClusterView& view_;
  io::IoModel& io_model_;
  CpuLoads& loads_;
  CpuAccounts& accounts_;
  EnergyAccounts& energy_;
  std::vector<io::CpuUse> uses_;
  HostShares shares_;
  double work_done_ = 0;
};

}  // namespace iowatt::engine
