#include "sim/engine/state/schedule.h"

#include <doctest/doctest.h>
#include <rapidcheck.h>

#include <algorithm>
#include <string>
#include <vector>

namespace iowatt::engine {
namespace {

TEST_CASE("events run as a stable sort by time would have them, but for the cancelled ones") {
  CHECK(rc::check([](const std::vector<std::pair<std::uint8_t, bool>>& events) {
    EventQueue queue;
    std::vector<std::size_t> ran;
    std::vector<std::size_t> expected;
    const auto time_of = [&](std::size_t i) { return 1_s * (events[i].first % 8); };
    for (std::size_t i = 0; i < events.size(); ++i) {
      const EventQueue::Event event = queue.add(time_of(i), [&ran, i] { ran.push_back(i); });
      if (events[i].second) queue.cancel(event);
      if (!events[i].second && time_of(i) <= 5_s) expected.push_back(i);
    }
    std::ranges::stable_sort(expected, {}, time_of);
    queue.run_until(5_s);
    RC_ASSERT(ran == expected);
    RC_ASSERT(queue.next().value > (5_s).value);
  }));
}

TEST_CASE("an event may add and cancel others for its own instant") {
  EventQueue queue;
  std::string ran;
  EventQueue::Event second;
  queue.add(1_s, [&] {
    ran += "a";
    queue.cancel(second);
    queue.add(1_s, [&] { ran += "d"; });
  });
  second = queue.add(1_s, [&] { ran += "b"; });
  queue.add(1_s, [&] { ran += "c"; });
  queue.run_until(1_s);
  CHECK(ran == "acd");
  CHECK(queue.next() == never);
}

}  // namespace
}  // namespace iowatt::engine
