#include "devices/power_states.h"

#include <algorithm>
#include <cmath>

namespace iowatt {
namespace {

using LowPowerTime = ByLowPowerState<Duration>;

LowPowerTime low_power_within(const IdleSpec& spec, Duration quiet) {
  LowPowerTime times = spec.timeouts();
  for (Duration& time : times) time = std::max(quiet - time, Duration());
  return {times[0] - times[1], times[1] - times[2], times[2]};
}

LowPowerTime operator+(const LowPowerTime& a, const LowPowerTime& b) { return {a[0] + b[0], a[1] + b[1], a[2] + b[2]}; }
LowPowerTime operator-(const LowPowerTime& a, const LowPowerTime& b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }

Duration sum_of(const LowPowerTime& times) { return times[0] + times[1] + times[2]; }

Joules idle_energy_of(const IdleSpec& spec, Duration total, const LowPowerTime& low) {
  return spec.idle_power * (total - low[0] - low[1] - low[2]) + spec.doze_power * low[0] + spec.low_rpm_power * low[1] +
         spec.sleep_power * low[2];
}

}  // namespace

LowPowerTime PowerStates::latest_rest(Duration quiet_since, Duration now) const {
  return low_power_within(*spec_, std::max(now - std::max(quiet_since, restarted_at_), Duration()));
}

void PowerStates::leave_low_power(Duration quiet_since, Duration now) {
  const LowPowerTime rest = latest_rest(quiet_since, now);
  rested_ = rested_ + rest;
  for (std::size_t state = 0; state < rest.size(); ++state) {
    if (rest[state] == Duration()) continue;
    waking_from_ = now;
    ready_at_ = now + spec_->exits()[state];
  }
  if (sum_of(rest) > Duration()) ++wake_ups_;
  if (rest.back() > Duration()) {
    ++exits_from_sleep_;
    woken_at_ = ready_at_;
  }
}

void PowerStates::restart(Duration quiet_since, Duration now) {
  rested_ = rested_ + latest_rest(quiet_since, now);
  restarted_at_ = now;
}

void PowerStates::report(Duration quiet_since, Duration now, DriveCounters& counters) const {
  const LowPowerTime rest = latest_rest(quiet_since, now);
  const Duration waking =
      spec_->sleep_exit * static_cast<std::int64_t>(exits_from_sleep_) - std::max(woken_at_ - now, Duration());
  counters.idle_energy = idle_energy_of(*spec_, now, rested_ + rest);
  counters.active_energy += spec_->waking_power() * waking;
  counters.asleep = sum_of(rested_ + rest);
  counters.sleeping = sum_of(rest) > Duration();
  counters.wake_ups = wake_ups_;
}

double FluidPowerStates::pass(Duration interval, const Work& work, DriveCounters& counters) {
  const IdleSpec& spec = *spec_;
  if (spec.timeouts().front() == never) {
    counters.idle_energy += spec.idle_power * interval;
    return 0;
  }
  if (work.gaps.iops() > 0) {
    if (interval > Duration()) return pass_at_work(interval, work, counters);
    DriveCounters unused;
    return FluidPowerStates(*this).pass_at_work(1_ns, work, unused);
  }
  // An exit from sleep runs to its end, and the timeouts count from there.
  const Duration waking = std::min(interval, waking_left_);
  const Joules paid = std::min(waking_unpaid_, spec.waking_power() * interval);
  waking_left_ -= waking;
  waking_unpaid_ -= paid;
  const LowPowerTime before = low_power_within(spec, quiet_);
  const LowPowerTime low = low_power_within(spec, quiet_ += interval - waking) - before;
  counters.idle_energy += idle_energy_of(spec, interval, low);
  counters.active_energy += paid;
  counters.asleep += sum_of(low);
  counters.sleeping = quiet_ > spec.timeouts().front();
  return 0;
}

double FluidPowerStates::pass_at_work(Duration interval, const Work& work, DriveCounters& counters) {
  const IdleSpec& spec = *spec_;
  const double seconds = to_seconds(interval);
  const double exit = to_seconds(spec.sleep_exit);
  const double iops = work.gaps.iops();
  // For each state: the share of the idle time that lies past its timeout, and of the gaps that outlast it.
  ByLowPowerState<double> time_past{};
  ByLowPowerState<double> past{};
  for (std::size_t i = 0; i < past.size(); ++i) {
    time_past[i] = work.gaps.time_past(spec.timeouts()[i]);
    past[i] = work.gaps.share_longer_than(spec.timeouts()[i]);
  }
  const double gaps = std::max(1 - work.busy_share, 0.0) / (1 + iops * past.back() * exit);
  const double wake_rate = gaps * iops * past.back();
  const LowPowerTime low{from_seconds(seconds * gaps * (time_past[0] - time_past[1])),
                         from_seconds(seconds * gaps * (time_past[1] - time_past[2])),
                         from_seconds(seconds * gaps * time_past[2])};

  // Work that finds the drive at rest wakes it, as far as the gaps of that work would not have it rest anyway.
  if (quiet_ > spec.timeouts().front()) wake_ups_ += 1 - past.front();
  for (std::size_t i = 0; i < past.size(); ++i) {
    if (quiet_ > spec.timeouts()[i]) waking_left_ = from_seconds(to_seconds(spec.exits()[i]) * (1 - past[i]));
  }
  if (quiet_ > spec.sleep_timeout()) waking_unpaid_ += spec.waking_power() * waking_left_;
  quiet_ = {};
  // A real drive does the work after it has woken. Here both go on at once, so waking is billed more slowly.
  const Watts steadily = spec.waking_power() * (wake_rate * exit);
  const Watts room = spec.waking_power() - steadily - work.power;
  const Joules paid = std::min(waking_unpaid_, (room > Watts() ? room : spec.waking_power()) * interval);
  const Duration waking = std::min(interval, waking_left_);
  const double first_wait = waking / interval * to_seconds(waking_left_ - waking / 2);
  waking_unpaid_ -= paid;
  waking_left_ -= waking;

  wake_ups_ += gaps * iops * past.front() * seconds;
  counters.idle_energy += idle_energy_of(spec, interval, low);
  counters.active_energy += steadily * interval + paid;
  counters.asleep += sum_of(low);
  counters.sleeping = false;
  counters.wake_ups = static_cast<std::uint64_t>(std::llround(wake_ups_));
  return std::min(first_wait + gaps * past.back() * exit * (1 + iops * exit / 2), std::max(exit, first_wait)) +
         (past[0] - past[1]) * to_seconds(spec.doze_exit) + (past[1] - past[2]) * to_seconds(spec.low_rpm_exit);
}

void FluidPowerStates::restart(DriveCounters& counters) {
  quiet_ = waking_left_ = {};
  waking_unpaid_ = {};
  counters.sleeping = false;
}

}  // namespace iowatt
