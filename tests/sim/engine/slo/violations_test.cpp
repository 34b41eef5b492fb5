#include "sim/engine/slo/violations.h"

#include <doctest/doctest.h>

using namespace iowatt;

TEST_CASE("the excess over a limit goes to service only as far as that is over it alone") {
  const auto excess_of = [](double service, double queue) {
    io::LatencyBreakdown breakdown;
    breakdown.time[io::Cause::service] = service;
    breakdown.time[io::Cause::queue] = queue;
    io::Excess excess;
    excess.add(breakdown, 10);
    return std::pair(excess.by_cause()[io::Cause::service], excess.by_cause()[io::Cause::queue]);
  };
  CHECK(excess_of(9, 3) == std::pair(0.0, 2.0));
  CHECK(excess_of(14, 1) == std::pair(4.0, 1.0));
}

TEST_CASE("a full log keeps the first stretches and the longest of the rest, and its sums count all") {
  constexpr auto most = static_cast<std::int64_t>(engine::ViolationLog::most_of_each);
  engine::ViolationLog log(0_s, 1_s);
  const Volume volume;
  // One in each 10 s. The first last 1 s, the next 300 last 2 s, and the others 3 s.
  const std::int64_t count = 2 * most + 300;
  for (std::int64_t i = 0; i < count; ++i) {
    const Duration end = 10_s * i + (i < most ? 1_s : i < most + 300 ? 2_s : 3_s);
    log.add(volume, 10_s * i, end, engine::Miss());
    log.count(10_s * i, end, io::Cause::outage);
  }
  const engine::Violations result = log.finish(10_s * count);
  CHECK(result.left_out == 300);
  REQUIRE(result.kept.size() == 2 * engine::ViolationLog::most_of_each);
  CHECK(result.kept[engine::ViolationLog::most_of_each - 1].start == 10_s * (most - 1));
  CHECK(result.kept[engine::ViolationLog::most_of_each].start == 10_s * (most + 300));
  double seconds = 0;
  for (const io::ByCause& interval : result.over_time.seconds) seconds += interval[io::Cause::outage];
  CHECK(result.over_time.seconds.size() <= 120);
  CHECK(seconds == doctest::Approx(4 * most + 600));
}
