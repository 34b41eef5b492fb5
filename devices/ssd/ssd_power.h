#pragma once

#include <algorithm>

#include "devices/ssd/ssd.h"

namespace iowatt::ssd {

/// Counts the time for which an SSD draws its `activity_power`: while it works, and for `activity_hold` afterwards.
class ActivityClock {
public:
  explicit ActivityClock(Duration hold) : hold_(hold) {}

  /// Work arrives at `now`, and the work before it ended at `quiet_since`.
  void wake(Duration quiet_since, Duration now) {
    rested_ += rest(quiet_since, now);
    has_worked_ = true;
  }
  Duration active_until(Duration quiet_since, Duration now) const { return now - rested_ - rest(quiet_since, now); }

private:
  Duration rest(Duration quiet_since, Duration now) const {
    const bool holds = has_worked_ || quiet_since > Duration();
    return std::max(now - quiet_since - (holds ? hold_ : Duration()), Duration());
  }

  Duration hold_;
  Duration rested_;
  bool has_worked_ = false;
};

/// Keeps work to a mean power, by holding back the next request until the energy of those before it is paid for.
class PowerBudget {
public:
  /// `rate` is what is left for work under the cap.
  explicit PowerBudget(Watts rate) : rate_(rate) {}

  /// Work may run a millisecond ahead, as the drive's capacitors allow.
  Duration next_start() const { return paid_at_ - 1_ms; }
  void spend(Joules energy, Duration now) {
    paid_at_ = std::max(paid_at_, now) + nanoseconds(energy.value / rate_.value * 1e9);
  }
  /// What was booked, and is not yet drawn.
  Joules undrawn(Duration now) const { return paid_at_ > now ? rate_ * (paid_at_ - now) : Joules(); }

private:
  Watts rate_;
  Duration paid_at_;
};

}  // namespace iowatt::ssd
