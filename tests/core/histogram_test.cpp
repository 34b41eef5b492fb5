#include "core/histogram.h"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/fair_share.h"
#include "core/random.h"

namespace iowatt {
namespace {

TEST_CASE("a histogram's quantiles are within 0.8% of those of the sorted values, however it was merged") {
  Random random(7);
  std::vector<std::int64_t> values;
  Histogram whole;
  std::array<Histogram, 2> halves;
  for (std::size_t i = 0; i < 10'000; ++i) {
    values.push_back(static_cast<std::int64_t>(random() >> (24 + random.below(40))));
    whole.add(Duration(values.back()));
    halves[i % 2].add(Duration(values.back()));
  }
  halves[0].merge(halves[1]);
  std::ranges::sort(values);
  for (const std::size_t rank : {1U, 100U, 5000U, 9000U, 9900U, 9990U, 10'000U}) {
    const double share = static_cast<double>(rank) / 10'000;
    const auto exact = static_cast<double>(values[rank - 1]);
    CHECK(std::abs(static_cast<double>(whole.quantile(share).value) - exact) <= 0.008 * exact);
    CHECK(halves[0].quantile(share) == whole.quantile(share));
  }
  CHECK(whole.mean().value == std::accumulate(values.begin(), values.end(), std::int64_t{0}) / 10'000);
  CHECK(halves[0].max().value == values.back());
}

TEST_CASE("an empty histogram gives zeros") {
  CHECK(Histogram().mean() == 0_s);
  CHECK(Histogram().quantile(0.99) == 0_s);
}

TEST_CASE("what a small claim leaves is shared by weight") {
  // 1 of 10 goes to the first; the other 9 are split 1 to 2.
  std::vector<Claim> claims = {{1, 1}, {INFINITY, 1}, {100, 2}};
  CHECK(share_fairly(claims, 10) == doctest::Approx(3));
  CHECK(claims[0].share == 1);
  CHECK(claims[1].share == doctest::Approx(3));
  CHECK(claims[2].share == doctest::Approx(6));
}

TEST_CASE("a forked random stream does not depend on what was drawn") {
  Random drawn(3);
  drawn();
  CHECK(drawn.fork("a")() == Random(3).fork("a")());
  CHECK(drawn.fork("a")() != drawn.fork("b")());
}

}  // namespace
}  // namespace iowatt
