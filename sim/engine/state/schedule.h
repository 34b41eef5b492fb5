#pragma once

#include <functional>
#include <map>
#include <utility>

#include "core/units.h"

namespace iowatt::engine {

/// Things to do at set times. At equal times they run in the order that they were added.
class EventQueue {
public:
  using Event = std::pair<Duration, std::uint64_t>;  ///< Names an event, or none if it is default-constructed.

  /// An event at `never` is not kept.
  Event add(Duration time, std::function<void()> action) {
    if (time >= never) return {};
    return events_.emplace(Event{time, ++added_}, std::move(action)).first->first;
  }
  /// Nothing happens if the event has run already.
  void cancel(const Event& event) { events_.erase(event); }

  Duration next() const { return events_.empty() ? never : events_.begin()->first.first; }
  void run_until(Duration time) {
    while (next() <= time) events_.extract(events_.begin()).mapped()();
  }

private:
  std::map<Event, std::function<void()>> events_;
  std::uint64_t added_ = 0;
};

/// What lies ahead in a run. At one instant the completions come first, then the meters are read, and
/// then come the changes. So what ends with a window belongs to that window, and what starts there to the next.
struct Schedule {
  EventQueue completions;  ///< Of jobs, boots and transfers.
  EventQueue changes;      ///< Starts, departures, failures and repairs.
};

}  // namespace iowatt::engine
