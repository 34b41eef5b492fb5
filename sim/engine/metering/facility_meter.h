#pragma once

#include "sim/engine/metering/accounts.h"
#include "sim/engine/metering/meter.h"

namespace iowatt::engine {

/// Bills the network and the building, and turns energy into carbon and cost.
class FacilityMeter final : public Meter {
public:
  FacilityMeter(const scenario::Scenario& scenario, const scenario::Inventory& inventory, const Duration& now,
                Meters& meters, const TrafficAccounts& traffic, EnergyLedger& energy, FacilityAccounts& accounts)
      : Meter(meters, Stage::facility),
        network_(scenario.network),
        facility_(scenario.facility),
        switches_(static_cast<double>(inventory.racks.size())),
        now_(now),
        traffic_(traffic),
        energy_(energy),
        accounts_(accounts) {}

  /// When a tariff changes next. The meters must be read then.
  Duration next_change() const;

private:
  void settle() override;
  void restart() override;

  const scenario::NetworkSpec& network_;
  const Facility& facility_;
  double switches_;
  const Duration& now_;
  const TrafficAccounts& traffic_;
  EnergyLedger& energy_;
  FacilityAccounts& accounts_;
  Duration since_;
  double billed_bytes_ = 0;
  Joules billed_energy_;
};

}  // namespace iowatt::engine
