#include "placement/pre_copy.h"

#include <algorithm>
#include <cmath>

#include "core/ratio.h"

namespace iowatt {

PreCopy::PreCopy(const Limits& limits, const std::optional<Memory>& memory, std::span<const Bytes> volume_sizes)
    : limits_(limits), memory_(memory) {
  volumes_.reserve(volume_sizes.size());
  for (const Bytes size : volume_sizes) volumes_.push_back({size});
  if (volumes_.empty()) choose_phase(true);
}

void PreCopy::volume_sent(std::size_t volume, Duration time) {
  Part& part = volumes_[volume];
  // A small round is mostly latency, and tells little of the rate.
  if (part.rate == 0 || part.bytes >= 16_MiB) part.rate = static_cast<double>(part.bytes.value) / to_seconds(time);
}

void PreCopy::memory_sent(Duration time) {
  memory_part_.rate = static_cast<double>(memory_part_.bytes.value) / to_seconds(time);
}

double PreCopy::memory_seconds() const {
  return ratio(static_cast<double>(memory_part_.bytes.value), memory_part_.rate);
}

void PreCopy::next_round(Duration length, std::span<const Bytes> written) {
  ++rounds_;
  double seconds_needed = 0;
  for (std::size_t i = 0; i < volumes_.size(); ++i) {
    volumes_[i].bytes = written[i];
    seconds_needed = std::max(seconds_needed, static_cast<double>(written[i].value) / volumes_[i].rate);
  }
  if (phase_ == Phase::memory) {
    const double changed = memory_->dirty_rate.value * to_seconds(length);
    memory_part_.bytes = Bytes(static_cast<std::uint64_t>(std::min(static_cast<double>(memory_->size.value), changed)));
    seconds_needed = std::max(seconds_needed, memory_seconds());
  }
  choose_phase(seconds_needed <= to_seconds(limits_.max_downtime));
  if (phase_ != Phase::stop_and_copy) put_off_few_blocks();
}

/// The rounds have converged when what is left could be sent within `max_downtime`.
void PreCopy::choose_phase(bool converged) {
  if (!converged && rounds_ < limits_.max_rounds) return;
  if (!memory_ || phase_ == Phase::memory) {
    phase_ = Phase::stop_and_copy;
    return;
  }
  // The memory has rounds of its own, unless the volumes have shown that more rounds do not help.
  if (converged) rounds_ = 0;
  memory_part_.bytes = memory_->size;
  phase_ = memory_->live && limits_.max_rounds > 0 ? Phase::memory : Phase::stop_and_copy;
}

/// Blocks wait for a later round if they are few enough to go in the last, or add little to the memory's time.
void PreCopy::put_off_few_blocks() {
  const double may_wait_s = std::max(to_seconds(limits_.max_downtime) / 2, memory_seconds() / 10);
  for (Part& part : volumes_) {
    if (static_cast<double>(part.bytes.value) <= part.rate * may_wait_s) part.bytes = {};
  }
}

Bytes PreCopy::distinct_bytes(double written, double sequential_share, Bytes footprint, Bytes size) {
  const auto span = static_cast<double>((footprint > Bytes() ? std::min(footprint, size) : size).value);
  const double distinct = std::lerp(-span * std::expm1(-written / span), std::min(span, written), sequential_share);
  return Bytes(static_cast<std::uint64_t>(std::llround(distinct)));
}

PreCopy::Estimate PreCopy::estimate(const Limits& limits, const std::optional<Memory>& memory, Bandwidth memory_rate,
                                    std::span<const SteadyVolume> volumes) {
  std::vector<Bytes> written(volumes.size());
  std::ranges::transform(volumes, written.begin(), &SteadyVolume::size);
  std::vector<Duration> last_sent(volumes.size());
  Estimate total{.volume_bytes = std::vector<double>(volumes.size())};
  for (PreCopy rounds(limits, memory, written);;) {
    Duration length;
    for (std::size_t i = 0; i < volumes.size(); ++i) {
      if (rounds.volume_bytes(i) == Bytes()) continue;
      const Duration time = rounds.volume_bytes(i) / volumes[i].copy_rate;
      total.volume_bytes[i] += static_cast<double>(rounds.volume_bytes(i).value);
      last_sent[i] = total.time;
      rounds.volume_sent(i, time);
      length = std::max(length, time);
    }
    if (rounds.memory_bytes() > Bytes()) {
      const Duration time = rounds.memory_bytes() / memory_rate;
      total.memory_bytes += static_cast<double>(rounds.memory_bytes().value);
      rounds.memory_sent(time);
      length = std::max(length, time);
    }
    total.time = std::min(never, total.time + length);
    if (memory && rounds.phase() != Phase::volumes) total.memory_time = std::min(never, total.memory_time + length);
    if (rounds.phase() == Phase::stop_and_copy) {
      total.downtime = length;
      return total;
    }
    for (std::size_t i = 0; i < volumes.size(); ++i) {
      const SteadyVolume& volume = volumes[i];
      written[i] = distinct_bytes(volume.write_rate.value * to_seconds(total.time - last_sent[i]),
                                  volume.sequential_share, volume.footprint, volume.size);
    }
    rounds.next_round(length, written);
  }
}

}  // namespace iowatt
