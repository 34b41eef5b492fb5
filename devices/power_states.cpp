#include "devices/power_states.h"

#include <algorithm>
#include <cmath>

namespace iowatt {
namespace {

struct LowPowerTime {
  Duration dozing;
  Duration sleeping;
};

LowPowerTime low_power_within(const IdleSpec& spec, Duration quiet) {
  const Duration sleeping = std::max(quiet - spec.sleep_timeout(), Duration());
  return {std::max(quiet - spec.doze_timeout(), Duration()) - sleeping, sleeping};
}

Joules idle_energy_of(const IdleSpec& spec, Duration total, LowPowerTime low) {
  return spec.idle_power * (total - low.dozing - low.sleeping) + spec.doze_power * low.dozing +
         spec.sleep_power * low.sleeping;
}

}  // namespace

void PowerStates::leave_low_power(Duration quiet_since, Duration now) {
  const LowPowerTime low = low_power_within(*spec_, now - quiet_since);
  dozed_ += low.dozing;
  slept_ += low.sleeping;
  if (low.sleeping > Duration()) {
    ++wake_ups_;
    ready_at_ = woken_at_ = now + spec_->sleep_exit;
  } else {
    ready_at_ = now + spec_->doze_exit;
  }
}

void PowerStates::report(Duration quiet_since, Duration now, DriveCounters& counters) const {
  const LowPowerTime low = low_power_within(*spec_, std::max(now - quiet_since, Duration()));
  const Duration waking =
      spec_->sleep_exit * static_cast<std::int64_t>(wake_ups_) - std::max(woken_at_ - now, Duration());
  counters.idle_energy = idle_energy_of(*spec_, now, {dozed_ + low.dozing, slept_ + low.sleeping});
  counters.active_energy += std::max(spec_->wake_power - spec_->idle_power, Watts()) * waking;
  counters.asleep = slept_ + low.sleeping;
  counters.sleeping = low.sleeping > Duration();
  counters.wake_ups = wake_ups_;
}

double FluidPowerStates::pass(Duration interval, double iops, double busy_share, DriveCounters& counters) {
  const IdleSpec& spec = *spec_;
  LowPowerTime low;
  double wake_ups = 0;
  double wait = 0;
  if (iops <= 0) {
    const LowPowerTime before = low_power_within(spec, quiet_);
    const LowPowerTime after = low_power_within(spec, quiet_ += interval);
    low = {after.dozing - before.dozing, after.sleeping - before.sleeping};
  } else if (spec.doze_timeout() < never) {
    // A gap outlasts a timeout T with probability exp(-iops T), and then by a mean gap again.
    const double seconds = to_seconds(interval);
    const double exit = to_seconds(spec.sleep_exit);
    const double past_doze = std::exp(-iops * to_seconds(spec.doze_timeout()));
    const double past_sleep = std::exp(-iops * to_seconds(spec.sleep_timeout()));
    const double gaps = std::max(1 - busy_share, 0.0) * seconds / (1 + iops * past_sleep * exit);
    low = {from_seconds(gaps * (past_doze - past_sleep)), from_seconds(gaps * past_sleep)};
    wake_ups = std::max(gaps * iops * past_sleep, quiet_ > spec.sleep_timeout() ? std::min(iops * seconds, 1.0) : 0.0);
    wait = std::min(wake_ups * exit * (1 + iops * exit / 2) / (iops * seconds), exit) +
           (past_doze - past_sleep) * to_seconds(spec.doze_exit);
    quiet_ = {};
  }
  wake_ups_ += wake_ups;
  counters.idle_energy += idle_energy_of(spec, interval, low);
  counters.active_energy += spec.wake_energy() * wake_ups;
  counters.asleep += low.sleeping;
  counters.sleeping = quiet_ > spec.sleep_timeout();
  counters.wake_ups = static_cast<std::uint64_t>(wake_ups_);
  return wait;
}

}  // namespace iowatt
