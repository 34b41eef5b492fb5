#include "devices/idle_gaps.h"

#include <doctest/doctest.h>

#include <vector>

#include "core/random.h"

using namespace iowatt;

TEST_CASE("the gaps of an even stream and a Poisson stream together are those of their drawn requests") {
  constexpr double seconds = 200'000;
  std::vector<double> times;
  Random random(1);
  for (int i = 0; i < 25'000; ++i) times.push_back(8.0 * i);
  for (double time = 0; time < seconds; time += random.exponential(10)) times.push_back(time);
  std::ranges::sort(times);
  IdleGaps gaps;
  gaps.add({.gap_variation = 0}, 0.125);
  gaps.add({.gap_variation = 1}, 0.1);
  for (const double timeout : {1.0, 5.0, 9.0}) {
    double longer = 0;
    double time_past = 0;
    for (std::size_t i = 1; i < times.size(); ++i) {
      longer += times[i] - times[i - 1] > timeout ? 1 : 0;
      time_past += std::max(0.0, times[i] - times[i - 1] - timeout);
    }
    CHECK(std::abs(gaps.share_longer_than(from_seconds(timeout)) - longer / static_cast<double>(times.size())) < 0.01);
    CHECK(std::abs(gaps.time_past(from_seconds(timeout)) - time_past / seconds) < 0.01);
  }
}
