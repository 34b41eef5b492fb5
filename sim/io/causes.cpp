#include "sim/io/causes.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace iowatt::io {
namespace {

constexpr std::size_t most_blames = 32;

}  // namespace

double ByCause::total() const { return std::accumulate(seconds.begin(), seconds.end(), 0.0); }

void ByCause::scale_waiting(double factor) {
  const double service = (*this)[Cause::service];
  for (double& each : seconds) each *= factor;
  (*this)[Cause::service] = service;
}

Cause ByCause::greatest() const { return static_cast<Cause>(std::ranges::max_element(seconds) - seconds.begin()); }

void Occupancy::add(Owner owner, double work, double writing) {
  if (work <= 0) return;
  Part added{owner, static_cast<float>(work), static_cast<float>(writing)};
  Part* least = &added;
  for (Part& part : std::span(parts_).first(size_)) {
    if (part.owner == owner) {
      part.work += added.work;
      part.writing += added.writing;
      return;
    }
    if (part.owner.kind != Owner::Kind::nobody && part.work < least->work) least = &part;
  }
  const bool named = owner.kind != Owner::Kind::nobody;
  if (named && named_ == most_named) {
    const Part evicted = std::exchange(*least, added);
    return add({.cause = evicted.owner.cause}, evicted.work, evicted.writing);
  }
  if (named) ++named_;
  parts_[size_++] = added;
}

double Occupancy::total(float Part::*amount) const {
  double sum = 0;
  for (const Part& part : parts()) sum += part.*amount;
  return sum;
}

void Excess::add(const LatencyBreakdown& breakdown, double limit_s, double requests) {
  const double service = breakdown.time[Cause::service];
  const double waiting = breakdown.time.waiting();
  const double of_service = std::max(0.0, service - limit_s);
  const double of_waiting = service + waiting - limit_s - of_service;
  by_cause_[Cause::service] += requests * of_service;
  if (of_waiting <= 0 || waiting <= 0) return;
  for (std::size_t i = 1; i < cause_names.size(); ++i) {
    if (breakdown.time.seconds[i] <= 0) continue;
    const auto cause = static_cast<Cause>(i);
    share_out(cause, requests * of_waiting * breakdown.time[cause] / waiting,
              cause == Cause::queue || cause == Cause::garbage_collection ? breakdown.drive
              : cause == Cause::network                                   ? breakdown.link
              : cause == Cause::cpu                                       ? breakdown.cores
                                                                          : nullptr);
  }
}

void Excess::share_out(Cause cause, double seconds, const Occupancy* users) {
  const auto amount = cause == Cause::garbage_collection ? &Occupancy::Part::writing : &Occupancy::Part::work;
  const double all = users != nullptr ? users->total(amount) : 0;
  if (all <= 0) return void(by_cause_[cause] += seconds);
  for (const Occupancy::Part& part : users->parts()) {
    const double share = seconds * part.*amount / all;
    const Cause its_cause = part.owner.cause != Cause::queue ? part.owner.cause : cause;
    by_cause_[its_cause] += share;
    if (part.owner.kind != Owner::Kind::nobody && share > 0) blame({its_cause, part.owner, share});
  }
}

void Excess::blame(const Blame& blame) {
  for (Blame& known : blames_) {
    if (known.owner == blame.owner && known.cause == blame.cause) return void(known.seconds += blame.seconds);
  }
  if (blames_.size() < most_blames) return blames_.push_back(blame);
  // A newcomer always gets a place, or one who comes late could never add up to the most.
  *std::ranges::min_element(blames_, {}, &Blame::seconds) = blame;
}

void Excess::merge(const Excess& other, double weight) {
  for (std::size_t i = 0; i < cause_names.size(); ++i) by_cause_.seconds[i] += weight * other.by_cause_.seconds[i];
  for (const Blame& each : other.blames_) blame({each.cause, each.owner, weight * each.seconds});
}

}  // namespace iowatt::io
