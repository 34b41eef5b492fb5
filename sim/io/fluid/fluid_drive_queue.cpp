#include "sim/io/fluid/fluid_drive_queue.h"

#include <algorithm>
#include <utility>

#include "core/fair_share.h"

namespace iowatt::io {

void FluidDriveQueue::set_power(bool on, Duration now) {
  catch_up(now);
  on_ = on;
  if (on) drive_ ? drive_->restart() : void(drive_ = model_->make_fluid());
}

void FluidDriveQueue::catch_up(Duration now) {
  const Duration interval = now - std::exchange(since_, now);
  if (!on_ || interval <= Duration()) return;
  served.resize(demands.size());
  drive_->serve(demands, interval, served);
  overloaded_for_ = overloaded_ ? overloaded_for_ + interval : Duration();
  if (overloaded_) overload_ = {overload_.total + interval, std::max(overload_.longest, overloaded_for_)};
}

void FluidDriveQueue::ask() {
  served.resize(demands.size());
  if (demands.empty()) return;
  drive_->serve(demands, Duration(), served);
  if (std::ranges::adjacent_find(weights, std::not_equal_to()) == weights.end()) return;
  std::vector<Claim> claims;
  bool contended = false;
  for (std::size_t i = 0; i < demands.size(); ++i) {
    contended |= served[i].iops < 0.999 * demands[i].iops;
    claims.push_back({demands[i].iops, weights[i]});
  }
  // What the drive serves in all depends on the mix, so the shares and the total are found in turn. Asking for a little
  // more than the last total shows whether it could serve more.
  double total = 0;
  for (int round = 0; contended && round < 30; ++round) {
    const double before = std::exchange(total, 0);
    for (const FluidService& service : served) total += service.iops;
    if (std::abs(total - before) < 0.002 * total) break;
    share_fairly(claims, total * 1.02);
    for (std::size_t i = 0; i < demands.size(); ++i) demands[i].iops = claims[i].share;
    drive_->serve(demands, Duration(), served);
  }
}

void FluidDriveQueue::commit(bool overloaded, Duration now) {
  overloaded_ = overloaded;
  review_at_ = never;
  double iops = 0;
  double written = 0;
  for (std::size_t i = 0; i < demands.size(); ++i) {
    iops += served[i].iops;
    written += served[i].iops * (1 - demands[i].read_share) * demands[i].write_size;
  }
  if (iops <= 0) return;
  const DriveSheet& sheet = model_->sheet();
  const bool may_sleep = sheet.kind == DriveKind::hdd && sheet.sleep_power < sheet.idle_power;
  if (may_sleep && counters().sleeping) waking_until_ = now + 30_s;
  if (now < waking_until_) review_at_ = now + 500_ms;
  if (written <= 0 || sheet.kind != DriveKind::ssd) return;
  // Flash slows as its cache and its erased blocks run out.
  const double enough =
      std::max(0.001 * static_cast<double>(sheet.capacity.value), 0.01 * counters().host_bytes_written);
  review_at_ = std::min(never, now + std::max(10_ms, from_seconds(enough / written)));
}

}  // namespace iowatt::io
