#include "sim/engine/hosts/host_shares.h"

#include <algorithm>
#include <cmath>

namespace iowatt::engine {

void HostShares::clear(const HostModel& model) {
  model_ = &model;
  parties_.clear();
  io_.clear();
}

double HostShares::demand_of(const Party& party, double speed) const {
  return std::min(party.asked * party.usable, party.cores > 0 ? party.cores * model_->mips * speed : HUGE_VAL);
}

void HostShares::list_claims(double speed) {
  claims_.resize(parties_.size());
  for (std::size_t i = 0; i < parties_.size(); ++i) {
    claims_[i].demand = demand_of(parties_[i], speed);
    claims_[i].weight = parties_[i].weight;
  }
}

void HostShares::share() {
  double io = 0;
  for (const Party& party : io_) io += party.got;
  double asked = io;
  for (const Party& party : parties_) asked += party.asked * party.usable;
  state_ = &model_->states.front();
  if (model_->states.size() > 1) {
    double load = asked / model_->capacity();
    for (const Party& party : parties_) {
      if (party.cores > 0)
        load = std::max(load, party.asked * party.usable / std::max(1.0, party.cores) / model_->mips);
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
  for (std::size_t i = 0; i < parties_.size(); ++i)
    given_ += parties_[i].got = contended ? claims_[i].share : demand_of(parties_[i], state_->speed.value);
  overloaded_ = given_ < asked * (1 - 1e-9);
}

double HostShares::left_for_greedy(double parties) {
  const double speed = model_->states[model_->state_for(1)].speed.value;
  list_claims(speed);
  claims_.push_back({HUGE_VAL, system_weight * parties});
  share_fairly(claims_, model_->capacity() * speed);
  return claims_.back().share;
}

int HostShares::pieces_needed() const {
  double rise = 0;
  double swing = 0;
  bool cores_limit = false;
  for (const Party& party : parties_) {
    rise += party.rise;
    swing += std::abs(party.rise);
    cores_limit |=
        party.rise != 0 && party.asked + std::abs(party.rise) / 2 > party.cores * model_->mips * state_->speed.value;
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
  for (const Party& party : parties_) {
    power.mips[place_of(party.part)] += party.got;
    rise += party.rise * party.usable;
  }
  for (const Party& party : io_) power.mips[place_of(party.part)] += party.got;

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
