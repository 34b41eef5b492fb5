#pragma once

#include <algorithm>
#include <optional>

#include "devices/drive.h"

namespace iowatt {

/// What a drive draws when it has nothing to do. It is ready, then dozes, then sleeps, each after a timeout that counts
/// from the end of its last work.
struct IdleSpec {
  Watts idle_power;
  std::optional<Duration> doze_after;
  Watts doze_power;
  Duration doze_exit;
  std::optional<Duration> sleep_after;
  Watts sleep_power;
  Duration sleep_exit;
  Watts wake_power;  ///< While it leaves sleep. No less than the idle power is billed.

  Duration sleep_timeout() const { return sleep_after.value_or(never); }
  Duration doze_timeout() const { return std::min(doze_after.value_or(never), sleep_timeout()); }
  Joules wake_energy() const { return std::max(wake_power - idle_power, Watts()) * sleep_exit; }
  /// Where it settles when left alone.
  Watts lowest_power() const { return sleep_after ? sleep_power : doze_after ? doze_power : idle_power; }
};

/// Accounts for the time that a drive spends ready, dozing and asleep. The sums are integers, so they do not depend on
/// when they are read.
class PowerStates {
public:
  explicit PowerStates(const IdleSpec& spec) : first_timeout_(spec.doze_timeout()), spec_(&spec) {}

  /// Work arrives at `now`, and the work before it ended at `quiet_since`. Returns when the drive can start on it.
  Duration wake(Duration quiet_since, Duration now) {
    if (now - quiet_since > first_timeout_) [[unlikely]]
      leave_low_power(quiet_since, now);
    return std::max(now, ready_at_);
  }

  /// Fills in the idle energy, the sleep figures and the energy of waking, up to `now`.
  void report(Duration quiet_since, Duration now, DriveCounters& counters) const;

private:
  void leave_low_power(Duration quiet_since, Duration now);

  Duration first_timeout_;
  Duration ready_at_;
  const IdleSpec* spec_;
  Duration dozed_;
  Duration slept_;
  Duration woken_at_;  ///< When the last exit from sleep ends.
  std::uint64_t wake_ups_ = 0;
};

/// The same account for the fluid fidelity, where requests arrive as a Poisson stream.
class FluidPowerStates {
public:
  explicit FluidPowerStates(const IdleSpec& spec) : spec_(&spec) {}

  /// Bills an interval with `iops` requests a second, which keep the drive at work for `busy_share` of it. Returns the
  /// mean seconds that a request waits for the drive to wake.
  double pass(Duration interval, double iops, double busy_share, DriveCounters& counters);

private:
  const IdleSpec* spec_;
  Duration quiet_;  ///< For how long it has had no requests.
  double wake_ups_ = 0;
};

}  // namespace iowatt
