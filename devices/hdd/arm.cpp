#include "devices/hdd/arm.h"

namespace iowatt::hdd {

Arm::Approach Arm::approach(const Access& access, Duration now) const {
  if (access.begin == offset_ && now == free_at_) return {0, 0};
  const double settle = access.write ? in_nanoseconds(design_.write_settle) : 0;
  const double seek =
      access.spot.track == head_.track ? 0 : design_.seek_ns(std::abs(access.spot.radius - head_.radius)) + settle;
  const double turns = access.spot.angle - starting_angle_ - (in_nanoseconds(now) + seek) / design_.turn_ns();
  const double rotation = (turns - std::floor(turns)) * design_.turn_ns();
  if (!access.write || design_.write_cache.value == 0) return {seek, rotation};
  // A cached write starts with whichever of its sectors comes first, so it ends within a turn.
  const double passing = static_cast<double>(access.end - access.begin) * access.spot.byte_ns;
  return {seek, std::clamp(design_.turn_ns() - passing, 0.0, rotation)};
}

std::size_t Arm::choose(std::span<const Access> waiting, Duration now) {
  if (waiting.size() == 1 || design_.scheduler == HddScheduler::fifo) return 0;
  // The head of the queue goes first once it is overdue. Cached writes keep no one waiting.
  const bool cached = waiting.front().write && design_.write_cache.value > 0;
  if (!cached && now - waiting.front().arrived > design_.max_wait) return 0;
  if (design_.scheduler == HddScheduler::elevator) return next_in_sweep(waiting);
  std::size_t best = 0;
  double least = INFINITY;
  for (std::size_t i = 0; i < waiting.size(); ++i) {
    const auto [seek, rotation] = approach(waiting[i], now);
    if (seek + rotation >= least) continue;
    least = seek + rotation;
    best = i;
  }
  return best;
}

/// The nearest access in the direction of travel, which turns round when there is none.
std::size_t Arm::next_in_sweep(std::span<const Access> waiting) {
  for (;; inwards_ = !inwards_) {
    std::size_t best = waiting.size();
    std::uint64_t least = ~std::uint64_t{0};
    for (std::size_t i = 0; i < waiting.size(); ++i) {
      const std::uint64_t begin = waiting[i].begin;
      if (begin == offset_) return i;
      const std::uint64_t distance = inwards_ ? begin - offset_ : offset_ - begin;
      if ((begin > offset_) != inwards_ || distance > least) continue;
      least = distance;
      best = i;
    }
    if (best < waiting.size()) return best;
  }
}

Joules Arm::energy_until(Duration now) const {
  return energy_ - design_.positioning_power(writes_) * std::max(arrival_ - now, Duration()) -
         design_.transfer_power(writes_) * std::max(free_at_ - std::max(arrival_, now), Duration());
}

void Arm::occupy(Duration now, Duration arrival, Duration end, bool write, std::uint64_t offset) {
  energy_ += design_.positioning_power(write) * (arrival - now) + design_.transfer_power(write) * (end - arrival);
  arrival_ = arrival;
  writes_ = write;
  free_at_ = end;
  offset_ = offset;
  head_ = design_.locate(offset);
}

}  // namespace iowatt::hdd
