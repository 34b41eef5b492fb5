#pragma once

#include <functional>
#include <map>
#include <utility>

#include "core/units.h"

namespace iowatt::engine {

/// Things to do at set times. At equal times they run in the order that they were added.
class EventQueue {
public:
  using Event = std::pair<Duration, std::uint64_t>;  ///< A default one names no event.

  Event add(Duration time, std::function<void()> action) {
    if (time >= never) return {};
    return events_.emplace(Event{time, ++added_}, std::move(action)).first->first;
  }
  /// Nothing happens if it has run already.
  void cancel(const Event& event) { events_.erase(event); }

  Duration next() const { return events_.empty() ? never : events_.begin()->first.first; }
  void run_until(Duration time) {
    while (next() <= time) events_.extract(events_.begin()).mapped()();
  }

private:
  std::map<Event, std::function<void()>> events_;
  std::uint64_t added_ = 0;
};

/// The time of a run, and what lies ahead. At one instant the completions come first, then the meters are read, and
/// then come the changes. So what ends with a window belongs to that window, and what starts there to the next.
struct Schedule {
  Duration now;
  EventQueue completions;  ///< Of jobs, boots and transfers.
  EventQueue changes;      ///< Starts, departures, failures and repairs.
};

}  // namespace iowatt::engine
