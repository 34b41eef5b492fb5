#include <doctest/doctest.h>

#include "tests/placement/io_aware/small_fleet.h"

namespace iowatt::io_aware {
namespace {

struct Pricing : SmallFleet {
  Prices prices() { return {view, predictor, context.rules, Share(0.95), 3600_s}; }
  /// Of the first guest, from the first host to the second.
  MigrationEstimate migration(double sharers = 1) {
    Member member(view.guests[0], Member::Status::settled, view, forecast);
    member.origin = Spot{0};
    const Prices now = prices();
    return MigrationCosts(view, forecast, predictor, now, context.window).of(member, Spot{1}, sharers);
  }

  Forecast forecast{{}, context};
  Predictor predictor{{}, context};
};

TEST_CASE_FIXTURE(Pricing, "a host costs nothing while it is empty, and its load costs the watts that it draws") {
  CHECK(prices().unit() == doctest::Approx(100));
  CHECK(prices().of_host(view.hosts[0], {}) == 0);
  const auto price_of_full_host = [&](double mips) {
    return prices().of_host(view.hosts[0],
                            {.cores = 10, .lasting_cores = 10, .mips = mips, .peak_mips = mips, .users = 1});
  };
  CHECK(price_of_full_host(0) == doctest::Approx(100));
  CHECK(price_of_full_host(3000) == doctest::Approx(130));
  // 1% of a host's CPU that guests lack is worth another idle host.
  CHECK(price_of_full_host(10'100) == doctest::Approx(300));
  context.rules.idle_hosts_stay_on = true;
  CHECK(price_of_full_host(3000) == doctest::Approx(30));
}

TEST_CASE_FIXTURE(Pricing, "an uplink is free up to half full, and worth an idle host at 80%") {
  context.rules.uplink = Bandwidth(1000);
  CHECK(prices().of_uplink(500) == 0);
  CHECK(prices().of_uplink(800) == doctest::Approx(100));
}

TEST_CASE_FIXTURE(Pricing, "a migration is priced by the scenario's keys") {
  run_on(add_guest(1), 0);
  // Rounds of 10 s, 1 s and 0.1 s, with a fifth of a 10 W core on each host.
  CHECK(to_seconds(migration().time) == doctest::Approx(11.1));
  CHECK(to_seconds(migration().downtime) == doctest::Approx(0.1));
  CHECK(migration().energy.value == doctest::Approx(4 * 11.1));

  SUBCASE("host_cpu") {
    context.rules.migration_host_cpu = Share(2);
    CHECK(migration().energy.value == doctest::Approx(40 * 11.1));
  }
  SUBCASE("max_rounds") {
    context.rules.max_rounds = 1;
    CHECK(to_seconds(migration().downtime) == doctest::Approx(1));
  }
  SUBCASE("max_downtime") {
    context.rules.max_downtime = 50_ms;
    CHECK(to_seconds(migration().downtime) == doctest::Approx(0.01));
  }
  SUBCASE("resume") {
    context.rules.resume = 2_s;
    CHECK(to_seconds(migration().downtime) == doctest::Approx(2.1));
    CHECK(migration().energy.value == doctest::Approx(4 * 13.1));
  }
  SUBCASE("energy_per_gb, for the bytes of all rounds") {
    context.rules.energy_per_gb = Joules(100);
    CHECK(migration().energy.value == doctest::Approx(4 * 11.1 + 111));
  }
  SUBCASE("a link that is shared, or reserved") {
    CHECK(to_seconds(migration(2).time) == doctest::Approx(20 + 4 + 0.8 + 0.16));
    context.rules.migration_share = Share(0.5);
    CHECK(to_seconds(migration(7).time) == doctest::Approx(20 + 4 + 0.8 + 0.16));
  }
}

}  // namespace
}  // namespace iowatt::io_aware
