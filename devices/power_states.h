#pragma once

#include <algorithm>
#include <array>
#include <optional>

#include "devices/drive.h"
#include "devices/idle_gaps.h"

namespace iowatt {

/// One figure for each low-power state, from the lightest: dozing, at low rpm (HDDs only), asleep.
template <class Value>
using ByLowPowerState = std::array<Value, 3>;

/// What a drive draws when it has nothing to do. It is ready, and then passes through its low-power states, each after
/// a timeout that counts from the end of its last work.
struct IdleSpec {
  Watts idle_power;
  std::optional<Duration> doze_after;
  Watts doze_power;
  Duration doze_exit;
  std::optional<Duration> low_rpm_after;
  Watts low_rpm_power;
  Duration low_rpm_exit;
  std::optional<Duration> sleep_after;
  Watts sleep_power;
  Duration sleep_exit;
  Watts wake_power;  ///< While it leaves sleep. No less than the idle power is billed.

  Duration sleep_timeout() const { return sleep_after.value_or(never); }
  /// A state that is off begins with the next one, and so lasts no time.
  ByLowPowerState<Duration> timeouts() const {
    const Duration low_rpm = std::min(low_rpm_after.value_or(never), sleep_timeout());
    return {std::min(doze_after.value_or(never), low_rpm), low_rpm, sleep_timeout()};
  }
  ByLowPowerState<Duration> exits() const { return {doze_exit, low_rpm_exit, sleep_exit}; }
  /// Above the idle power.
  Watts waking_power() const { return std::max(wake_power - idle_power, Watts()); }
  /// Where it settles when left alone.
  Watts lowest_power() const {
    return sleep_after ? sleep_power : low_rpm_after ? low_rpm_power : doze_after ? doze_power : idle_power;
  }
};

/// Accounts for the time that a drive spends ready and in each low-power state. The sums are integers, so they do not
/// depend on when they are read.
class PowerStates {
public:
  explicit PowerStates(const IdleSpec& spec) : first_timeout_(spec.timeouts().front()), spec_(&spec) {}

  /// Work arrives at `now`, and the work before it ended at `quiet_since`. Returns when the drive can start on it.
  Duration wake(Duration quiet_since, Duration now) {
    if (now - quiet_since > first_timeout_) [[unlikely]]
      leave_low_power(quiet_since, now);
    return std::max(now, ready_at_);
  }
  /// Its last exit from a low-power state.
  Duration waking_from() const { return waking_from_; }
  Duration waking_to() const { return ready_at_; }
  /// The drive is ready at `now`, at no cost, and its timeouts start again.
  void restart(Duration quiet_since, Duration now);

  /// Fills in the idle energy, the sleep figures and the energy of waking, up to `now`.
  void report(Duration quiet_since, Duration now, DriveCounters& counters) const;

private:
  void leave_low_power(Duration quiet_since, Duration now);
  /// The time in each state since `quiet_since`.
  ByLowPowerState<Duration> latest_rest(Duration quiet_since, Duration now) const;

  Duration first_timeout_;
  Duration ready_at_;
  const IdleSpec* spec_;
  ByLowPowerState<Duration> rested_{};  ///< Before the latest rest.
  Duration restarted_at_;
  Duration waking_from_;
  Duration woken_at_;  ///< When the last exit from sleep ends.
  std::uint64_t wake_ups_ = 0;
  std::uint64_t exits_from_sleep_ = 0;
};

/// The same account for the fluid fidelity, from the distribution of the gaps between requests.
class FluidPowerStates {
public:
  explicit FluidPowerStates(const IdleSpec& spec) : spec_(&spec) {}

  struct Work {
    IdleGaps gaps;
    double busy_share = 0;
    Watts power;  ///< Above the idle power. The caller bills it.
  };
  /// Bills an interval; one of 0 changes nothing. Returns the mean seconds that a request waits for the drive to wake.
  double pass(Duration interval, const Work& work, DriveCounters& counters);
  void restart(DriveCounters& counters);

private:
  double pass_at_work(Duration interval, const Work& work, DriveCounters& counters);

  const IdleSpec* spec_;
  Duration quiet_;  ///< For how long it has had no requests.
  double wake_ups_ = 0;
  Duration waking_left_;  ///< Of the exit from sleep with which the present work began.
  Joules waking_unpaid_;
};

}  // namespace iowatt
