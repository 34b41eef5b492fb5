#include "core/latency_sketch.h"

#include <doctest/doctest.h>

#include <algorithm>
#include <vector>

#include "core/random.h"

using namespace iowatt;

TEST_CASE("a sketch's quantiles are within a few percent of those of the sorted latencies") {
  Random random(1);
  LatencySketch sketch;
  std::vector<double> latencies(50'000);
  for (double& latency : latencies) sketch.add(latency = 1e-4 + random.exponential(2e-3), 0.37);
  std::ranges::sort(latencies);
  for (const double share : {0.1, 0.5, 0.9, 0.99}) {
    const double exact = latencies[static_cast<std::size_t>(share * 50'000)];
    CHECK(to_seconds(sketch.quantile(share)) / exact == doctest::Approx(1).epsilon(0.015));
  }
}

TEST_CASE("sketches add up by their weights, and give a histogram as many whole requests") {
  LatencySketch slow;
  slow.add(1.0, 1);
  LatencySketch all;
  all.add(0.001, 979.6);
  all.add(slow, 20.4);
  CHECK(all.quantile(0.97) < 1100_us);
  CHECK(all.quantile(0.99) > 900_ms);
  Histogram histogram;
  all.add_to(histogram);
  CHECK(histogram.count() == 1000);
}
