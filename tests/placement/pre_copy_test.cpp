#include "placement/pre_copy.h"

#include <doctest/doctest.h>
#include <rapidcheck.h>

#include <array>
#include <cmath>
#include <set>

namespace iowatt {
namespace {

constexpr Bandwidth link_rate(100e6);
constexpr PreCopy::Limits usual_limits{30, 300_ms};

PreCopy::Memory gigabyte(double dirty_rate) { return {Bytes(1'000'000'000), Bandwidth(dirty_rate)}; }
doctest::Approx seconds_of(Duration time) { return doctest::Approx(to_seconds(time)); }

TEST_CASE("the rounds of memory are a geometric series, which ends below max_downtime") {
  // 10 s, 2 s, 0.4 s and 0.08 s.
  const PreCopy::Estimate estimate = PreCopy::estimate(usual_limits, gigabyte(20e6), link_rate, {});
  CHECK(seconds_of(estimate.time) == 12.48);
  CHECK(seconds_of(estimate.memory_time) == 12.48);
  CHECK(seconds_of(estimate.downtime) == 0.08);
  CHECK(estimate.memory_bytes == doctest::Approx(1.248e9));
}

TEST_CASE("max_rounds ends the rounds, and a container has none") {
  CHECK(seconds_of(PreCopy::estimate({2, 300_ms}, gigabyte(20e6), link_rate, {}).downtime) == 0.4);
  CHECK(seconds_of(PreCopy::estimate({0, 300_ms}, gigabyte(20e6), link_rate, {}).downtime) == 10);
  // No round sends more than all of the memory.
  CHECK(seconds_of(PreCopy::estimate({3, 300_ms}, gigabyte(900e6), link_rate, {}).time) == 40);
  PreCopy::Memory container = gigabyte(20e6);
  container.live = false;
  const PreCopy::Estimate estimate = PreCopy::estimate(usual_limits, container, link_rate, {});
  CHECK(seconds_of(estimate.time) == 10);
  CHECK(seconds_of(estimate.downtime) == 10);
}

TEST_CASE("volumes converge first, and their last blocks wait for the memory") {
  // The volume takes 10 s, 1 s, and leaves 0.1 s of blocks. Those wait out the memory's 10 s, and are 1.1 s by then.
  // They go in 1.1 s, and the 0.11 s that this leaves are the last round.
  const std::array volume = {PreCopy::SteadyVolume{Bytes(100'000'000), Bandwidth(10e6), Bandwidth(1e6)}};
  const PreCopy::Estimate estimate = PreCopy::estimate(usual_limits, gigabyte(0), link_rate, volume);
  CHECK(seconds_of(estimate.time - estimate.memory_time) == 11);
  CHECK(seconds_of(estimate.memory_time) == 11.21);
  CHECK(seconds_of(estimate.downtime) == 0.11);
  CHECK(estimate.volume_bytes[0] == doctest::Approx(122.1e6));
}

TEST_CASE("the estimate is what the exact rounds come to when they copy real blocks") {
  CHECK(rc::check([](std::uint32_t seed) {
    Random random(seed);
    constexpr std::uint64_t blocks = 20'000;
    constexpr Bytes block = 64_KiB;
    const bool sequential = random.below(2) == 0;
    const PreCopy::Limits limits{static_cast<std::uint32_t>(random.below(6)), 300_ms};
    const auto memory = random.below(2) == 0 ? std::optional(gigabyte(50e6 * random.uniform())) : std::nullopt;
    const std::array volume = {
        PreCopy::SteadyVolume{block * blocks, link_rate, link_rate * (0.4 * random.uniform()), sequential ? 1.0 : 0.0}};

    std::set<std::uint64_t> dirty;
    std::uint64_t writes = 0;
    Duration time;
    for (PreCopy rounds(limits, memory, std::array{volume[0].size});;) {
      const Duration of_volume = rounds.volume_bytes(0) / link_rate;
      const Duration of_memory = rounds.memory_bytes() / link_rate;
      if (of_volume > Duration()) rounds.volume_sent(0, of_volume);
      if (of_volume > Duration()) dirty.clear();
      if (of_memory > Duration()) rounds.memory_sent(of_memory);
      time += std::max(of_volume, of_memory);
      if (rounds.phase() == PreCopy::Phase::stop_and_copy) break;
      for (; block * writes / volume[0].write_rate < time; ++writes)
        dirty.insert(sequential ? writes % blocks : random.below(blocks));
      rounds.next_round(std::max(of_volume, of_memory), std::array{block * dirty.size()});
    }
    // Chance may put a round on the other side of max_downtime, and so add or save a short one.
    const Duration expected = PreCopy::estimate(limits, memory, link_rate, volume).time;
    RC_ASSERT(std::abs(to_seconds(time - expected)) < 0.01 * to_seconds(time) + 0.3);
  }));
}

}  // namespace
}  // namespace iowatt
