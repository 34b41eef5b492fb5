#include <doctest/doctest.h>

#include <algorithm>
#include <utility>

#include "placement/io_aware/search/optimiser.h"
#include "tests/placement/io_aware/small_fleet.h"

namespace iowatt::io_aware {
namespace {

struct Searching : SmallFleet {
  /// Places guests of these sizes, which arrive together.
  void admit(Optimiser& optimiser, std::initializer_list<double> sizes) {
    std::vector<GuestId> batch;
    for (const double cores : sizes) batch.push_back(add_guest(cores).id);
    optimiser.plan_batch(batch);
    for (const GuestId id : batch) {
      std::string reason;
      run_on(view.guests[id], optimiser.place(view.guests[id], reason).value().host);
    }
  }
  /// Fills two hosts, and lets the larger guest of each leave. Returns the migrations of the next interval.
  std::vector<Action> migrations_after_departures() {
    Optimiser optimiser(options, context, view);
    admit(optimiser, {7, 7, 3, 3});
    for (Guest& guest : std::span(view.guests).first(2)) {
      Host& host = view.hosts[*std::exchange(guest.host, std::nullopt)];
      std::erase(host.guests, guest.id);
      host.reserved_cores -= guest.cores;
      host.reserved_memory -= guest.memory;
    }
    view.now = 60_s;
    view.revision += 2;
    std::vector<Action> actions = optimiser.rebalance();
    std::erase_if(actions, [](const Action& action) { return action.kind != Action::Kind::move; });
    return actions;
  }

  IoAwareOptions options;
};

TEST_CASE_FIXTURE(Searching, "a batch is packed on the fewest hosts where first fit by falling size needs one more") {
  Optimiser optimiser(options, context, view);
  admit(optimiser, {5, 4, 3, 3, 3, 2});  // 5 + 3 + 2 and 4 + 3 + 3.
  CHECK(std::ranges::count(view.hosts, 10, &Host::reserved_cores) == 2);
  CHECK(std::ranges::count(view.hosts, 0, &Host::reserved_cores) == 4);
}

TEST_CASE_FIXTURE(Searching, "a migration that empties a host is made") {
  const std::vector<Action> actions = migrations_after_departures();
  REQUIRE(actions.size() == 1);
  CHECK(actions[0].placement.host == view.guests[actions[0].guest == 2 ? 3 : 2].host);
}

TEST_CASE_FIXTURE(Searching, "unless it costs more than it saves within the payback time") {
  // 11.1 s of 64 cores on each host are 14 kJ, and a host that is off saves 6 kJ in a minute.
  options.payback = 60_s;
  context.rules.migration_host_cpu = Share(64);
  CHECK(migrations_after_departures().empty());
}

TEST_CASE_FIXTURE(Searching, "the plan's running price is that of a plan made afresh") {
  Forecast forecast({}, context);
  Predictor predictor({}, context);
  const Prices prices(view, predictor, context.rules, options.max_load, options.payback);
  Plan plan(view, prices);
  for (int i = 0; i < 12; ++i) plan.add(Member(add_guest(1 + i % 4), Member::Status::arriving, view, forecast));
  Random random(1);
  for (int step = 0; step < 300; ++step) {
    const auto id = static_cast<MemberId>(random.below(12));
    plan.lift(id);
    if (random.below(3) > 0) plan.put(id, {static_cast<HostId>(random.below(6))}, random.uniform());
  }
  Plan afresh(view, prices);
  for (const Member& member : plan.members()) {
    const MemberId id = afresh.add(Member(view.guests[member.guest], member.status, view, forecast));
    if (member.at) afresh.put(id, *member.at, member.migration_cost);
  }
  CHECK(afresh.price() > 100);
  CHECK(plan.price() == doctest::Approx(afresh.price()));
}

}  // namespace
}  // namespace iowatt::io_aware
