#include "placement/consolidation/overload.h"

#include <doctest/doctest.h>

#include "placement/consolidation/selection.h"

namespace iowatt {
namespace {

using Method = consolidation::OverloadTest::Method;

consolidation::DemandHistory history_of(std::initializer_list<double> oldest_first) {
  consolidation::DemandHistory history;
  for (const double demand : oldest_first) history.push(demand);
  return history;
}

TEST_CASE("IQR and MAD lower the threshold by the spread of the history") {
  // The quartiles of 1 to 12 are the 3rd and the 10th. The deviations from 6.5 have the median 3.
  const consolidation::DemandHistory history = history_of({5, 1, 9, 12, 3, 7, 2, 11, 4, 8, 6, 10});
  for (const auto& [method, threshold] : {std::pair{Method::iqr, 100 - 2 * 7.0}, {Method::mad, 100 - 2 * 3.0}}) {
    const consolidation::OverloadTest overloaded{method, 2};
    CHECK(overloaded(threshold + 0.1, history, 100, 1));
    CHECK_FALSE(overloaded(threshold - 0.1, history, 100, 1));
  }
}

TEST_CASE("a short history falls back on 70%, and zeros before the first demand do not count") {
  const consolidation::OverloadTest overloaded{Method::iqr, 1.5};
  const consolidation::DemandHistory history = history_of({0, 0, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5});
  CHECK(overloaded(71, history, 100, 1));
  CHECK_FALSE(overloaded(69, history, 100, 1));
}

TEST_CASE("LR extends the trend by the time of a migration") {
  const consolidation::DemandHistory rising = history_of({30, 35, 40, 45, 50, 55, 60, 65, 70, 75});
  const consolidation::OverloadTest overloaded{Method::lr, 1.2};
  CHECK_FALSE(overloaded(75, rising, 100, 1));  // 1.2 * 80
  CHECK(overloaded(75, rising, 100, 2));        // 1.2 * 85
}

TEST_CASE("LRR discounts an outlier that misleads LR") {
  const consolidation::DemandHistory spiked = history_of({50, 50, 50, 50, 50, 50, 50, 150, 50, 50});
  // LR predicts 60 + 5.5 * 250 / 82.5 = 76.7.
  CHECK(consolidation::OverloadTest{Method::lr, 1.31}(50, spiked, 100, 1));
  CHECK_FALSE(consolidation::OverloadTest{Method::lr, 1.3}(50, spiked, 100, 1));
  CHECK_FALSE(consolidation::OverloadTest{Method::lrr, 1.7}(50, spiked, 100, 1));
}

TEST_CASE("each selection picks its guest") {
  ClusterView cluster;
  cluster.guests = {{.memory = 2_GiB, .cpu = 0.5}, {.memory = 1_GiB, .cpu = 0.9}, {.memory = 4_GiB, .cpu = 0.1}};
  // The last is the sum of two unrelated ones, with a little noise, so they explain it better than it explains either.
  const std::vector histories = {history_of({1, 9, 1, 9, 1, 9, 1, 9}), history_of({1, 1, 9, 9, 1, 1, 9, 9}),
                                 history_of({3, 11, 11, 19, 1, 9, 9, 17})};
  const std::vector<GuestId> all = {0, 1, 2};
  Random random;
  CHECK(consolidation::select_guest(consolidation::Selection::mmt, all, cluster, histories, random) == 1);
  CHECK(consolidation::select_guest(consolidation::Selection::mu, all, cluster, histories, random) == 2);
  CHECK(consolidation::select_guest(consolidation::Selection::mc, all, cluster, histories, random) == 2);
}

}  // namespace
}  // namespace iowatt
