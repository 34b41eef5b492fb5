#include "sim/engine/hosts/host_shares.h"

#include <algorithm>
#include <cmath>

namespace iowatt::engine {

void HostShares::clear(const HostModel& model) {
  model_ = &model;
  tenants_.clear();
  io_.clear();
}

double HostShares::demand_of(const Tenant& tenant, double speed) const {
  return std::min(tenant.asked * tenant.usable, tenant.cores > 0 ? tenant.cores * model_->mips * speed : HUGE_VAL);
}

void HostShares::list_claims(double speed) {
  claims_.resize(tenants_.size());
  for (std::size_t i = 0; i < tenants_.size(); ++i) {
    claims_[i].demand = demand_of(tenants_[i], speed);
    claims_[i].weight = tenants_[i].weight;
  }
}

void HostShares::share() {
  double io = 0;
  for (const Tenant& tenant : io_) io += tenant.got;
  double asked = io;
  for (const Tenant& tenant : tenants_) asked += tenant.asked * tenant.usable;
  state_ = &model_->states.front();
  if (model_->states.size() > 1) {
    double load = asked / model_->capacity();
    for (const Tenant& tenant : tenants_) {
      if (tenant.cores > 0)
        load = std::max(load, tenant.asked * tenant.usable / std::max(1.0, tenant.cores) / model_->mips);
    }
    state_ = &model_->states[model_->state_for(load)];
  }
  const double capacity = model_->capacity() * state_->speed.value;
  const bool contended = asked > capacity;
  if (contended) {
    list_claims(state_->speed.value);
    share_fairly(claims_, std::max(0.0, capacity - io));
  }
  given_ = io;
  for (std::size_t i = 0; i < tenants_.size(); ++i)
    given_ += tenants_[i].got = contended ? claims_[i].share : demand_of(tenants_[i], state_->speed.value);
  overloaded_ = given_ < asked * (1 - 1e-9);
}

double HostShares::left_for_greedy(double tenants) {
  const double speed = model_->states[model_->state_for(1)].speed.value;
  list_claims(speed);
  claims_.push_back({HUGE_VAL, system_weight * tenants});
  share_fairly(claims_, model_->capacity() * speed);
  return claims_.back().share;
}

int HostShares::pieces_needed() const {
  double rise = 0;
  double swing = 0;
  bool cores_limit = false;
  for (const Tenant& tenant : tenants_) {
    rise += tenant.rise;
    swing += std::abs(tenant.rise);
    cores_limit |= tenant.rise != 0 &&
                   tenant.asked + std::abs(tenant.rise) / 2 > tenant.cores * model_->mips * state_->speed.value;
  }
  if (swing == 0) return 1;
  const bool speed_follows = model_->states.size() > 1 && model_->governor == Governor::ondemand;
  const bool always_enough = !overloaded_ && given_ + std::abs(rise) / 2 <= model_->capacity() * state_->speed.value;
  if (always_enough && !speed_follows && !cores_limit) return 1;
  return std::clamp(static_cast<int>(std::ceil(swing / model_->capacity() / 0.01)), 1, 32);
}

HostShares::Power HostShares::power() const {
  Power power{state_->power.idle()};
  double rise = 0;
  for (const Tenant& tenant : tenants_) {
    power.mips[place_of(tenant.part)] += tenant.got;
    rise += tenant.rise * tenant.usable;
  }
  for (const Tenant& tenant : io_) power.mips[place_of(tenant.part)] += tenant.got;

  // Where the load runs along the curve, the mean power is taken at a point for each 4% of it.
  const double capacity = model_->capacity() * state_->speed.value;
  const double run = overloaded_ || rise == 0 ? 0 : rise / capacity;
  const auto mean_at = [&](double load) {
    if (std::abs(run) <= 0.04) return state_->power.at(load);
    const int points = static_cast<int>(std::ceil(std::abs(run) / 0.04));
    Watts sum;
    for (int i = 0; i < points; ++i) sum += state_->power.at(load + run * ((i + 0.5) / points - 0.5));
    return sum / points;
  };
  double load = 0;
  Watts below = power.idle;
  for (std::size_t index = 0; index < cpu_parts.size(); ++index) {
    if (power.mips[index] <= 0) continue;
    const Watts above = mean_at(load += power.mips[index] / capacity);
    power.of_part[index] = above - below;
    below = above;
  }
  return power;
}

}  // namespace iowatt::engine
