#pragma once

#include <deque>
#include <span>

#include "placement/cluster.h"

namespace iowatt::io_aware {

/// Learns how guests come and go, to say which of them to keep room for.
class ArrivalForecast {
public:
  /// Guests that have arrived at one instant.
  void note_arrivals(std::span<const GuestId> guests, const ClusterView& cluster);
  void note_departure(Duration now);

  /// The last guests to arrive, oldest first.
  const std::deque<GuestId>& recent() const { return recent_; }
  /// Guests a second.
  double rate(Duration now) const { return pace(now).guests; }
  /// How many more it expects to gather within `horizon`: at most a few times as many as it has seen.
  double lasting_count(Duration now, Duration horizon) const;
  /// For how long guests have been coming with no long silence.
  Duration age(Duration now) const { return now - began_; }
  /// Whether all that it goes by is the start of the run.
  bool guessing() const { return events_.empty() || events_.back().time == Duration(); }

  /// Guests like those that may come within `lead`, beyond those that leave meanwhile. It is seldom too few.
  std::vector<GuestId> expected(Duration now, Duration lead) const;

private:
  struct Event {
    Duration time;
    double guests = 1;
  };
  struct Pace {
    double guests = 0;   ///< A second.
    double squares = 0;  ///< Of the sizes of batches, likewise.
    Duration span;       ///< That they were seen over.
  };

  Pace pace_of_last(std::size_t events, Duration now) const;
  Pace pace(Duration now) const;

  Duration began_;
  std::deque<Event> events_;
  std::deque<GuestId> recent_;
  std::deque<Duration> departures_;
};

}  // namespace iowatt::io_aware
