#include "sim/engine/metering/facility_meter.h"

#include <algorithm>
#include <utility>

namespace iowatt::engine {

Duration FacilityMeter::next_change() const {
  Duration next = never;
  for (const Tariff* tariff : {&facility_.carbon, &facility_.price}) {
    if (tariff->series) next = std::min(next, tariff->series->series.front().next_sample(since_));
  }
  return next;
}

void FacilityMeter::settle() {
  const Duration from = std::exchange(since_, now_);
  const double gigabytes = (traffic_.network_bytes - billed_bytes_) / 1e9;
  billed_bytes_ = traffic_.network_bytes;
  energy_[Part::network] += network_.switch_power * (now_ - from) * switches_ + network_.energy_per_gb * gigabytes;
  energy_[Part::facility] = {};
  energy_[Part::facility] = energy_.total() * (facility_.pue - 1);
  const Joules spent = energy_.total() - billed_energy_;
  billed_energy_ = energy_.total();
  accounts_.carbon_g += facility_.carbon.charge(spent, from, now_);
  accounts_.cost += facility_.price.charge(spent, from, now_);
}

void FacilityMeter::restart() {
  billed_bytes_ = 0;
  billed_energy_ = {};
}

}  // namespace iowatt::engine
