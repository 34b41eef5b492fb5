#include "sim/engine/metering/facility_meter.h"

#include <utility>

namespace iowatt::engine {

Duration FacilityMeter::next_change() const {
  Duration next = never;
  for (const Tariff* tariff : {&run_.scenario.facility.carbon, &run_.scenario.facility.price}) {
    if (tariff->series) next = std::min(next, tariff->series->series.front().next_sample(since_));
  }
  return next;
}

void FacilityMeter::settle() {
  const Duration from = std::exchange(since_, run_.now());
  const scenario::NetworkSpec& network = run_.scenario.network;
  const Facility& facility = run_.scenario.facility;
  Accounts& accounts = run_.accounts;
  EnergyLedger& energy = accounts.energy;
  const double gigabytes = (accounts.network_bytes - billed_bytes_) / 1e9;
  billed_bytes_ = accounts.network_bytes;
  energy[Part::network] += network.switch_power * (since_ - from) * static_cast<double>(run_.inventory.racks.size()) +
                           network.energy_per_gb * gigabytes;
  energy[Part::facility] = {};
  energy[Part::facility] = energy.total() * (facility.pue - 1);
  const Joules spent = energy.total() - billed_energy_;
  billed_energy_ = energy.total();
  accounts.carbon_g += facility.carbon.charge(spent, from, since_);
  accounts.cost += facility.price.charge(spent, from, since_);
}

}  // namespace iowatt::engine
