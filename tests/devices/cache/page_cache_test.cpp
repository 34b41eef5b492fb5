#include "devices/cache/page_cache.h"

#include <doctest/doctest.h>

#include "core/random.h"

using namespace iowatt;

namespace {

/// The hits of so many requests, one by one.
double exact_hits(Bytes capacity, const IoRates& stream, int requests) {
  PageCache cache(capacity);
  Random random(1);
  const auto size = static_cast<std::uint32_t>(stream.read_size);
  const std::uint64_t places = stream.footprint.value / size;
  std::uint64_t place = 0;
  double hits = 0;
  for (int i = 0; i < requests; ++i, ++place) {
    if (random.uniform() >= stream.sequential_share) place = random.below(places);
    const Op op = random.uniform() < stream.read_share ? Op::read : Op::write;
    hits += cache.serve({.offset = place % places * size, .size = size, .op = op}) ? 1 : 0;
  }
  return hits;
}

double estimated_hits(Bytes capacity, const IoRates& stream, int requests) {
  const double all = requests * stream.read_size;
  double hits = 0;
  for (double passed = 0; passed < all;) {
    const PageCache::Estimate estimate = PageCache::estimate(capacity, stream, passed);
    const double until = std::min(all, estimate.holds_until);
    hits += estimate.hit_share * (until - passed) / stream.read_size;
    passed = until;
  }
  return hits;
}

}  // namespace

TEST_CASE("the page cache's estimate has the hits of its single requests, from empty") {
  constexpr int requests = 8'000;
  for (const Bytes capacity : {1_MiB, 6_MiB, 16_MiB}) {
    for (const auto [reads, sequential, size] : {std::array{1.0, 0.0, 4096.0},
                                                 {0.6, 0.0, 8192.0},
                                                 {1.0, 0.5, 4096.0},
                                                 {1.0, 1.0, 8192.0},
                                                 {1.0, 0.0, 512.0},
                                                 {1.0, 1.0, 1024.0}}) {
      const IoRates stream{1, reads, sequential, size, size, 0, {}, 8_MiB};
      CAPTURE(capacity.value);
      CAPTURE(stream.sequential_share);
      CAPTURE(stream.read_size);
      CHECK(std::abs(estimated_hits(capacity, stream, requests) - exact_hits(capacity, stream, requests)) <
            0.025 * requests);
    }
  }
}

TEST_CASE("a hit takes a microsecond and a copy at 10 GB/s, in both forms") {
  PageCache cache(4_MiB);
  const Request read{.size = 1'000'000};
  CHECK(!cache.serve(read));
  CHECK(cache.serve(read) == 101_us);
  CHECK(PageCache::estimate(4_MiB, {.read_size = 1e6, .footprint = 1_MiB}, 0).hit_time == 101_us);
}
