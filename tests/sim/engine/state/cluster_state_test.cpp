#include "sim/engine/state/cluster_state.h"

#include <doctest/doctest.h>
#include <fmt/core.h>

#include <utility>

#include "tests/support/planned_run.h"

namespace iowatt::engine {
namespace {

/// Writes down what it is told, and what the view said at that moment.
class StateDiary final : public ClusterState::Observer {
public:
  explicit StateDiary(const ClusterState& state) : Observer(state), state_(state) {}

  std::string take() { return std::exchange(text_, {}); }

private:
  void before_host_change(HostId id) override {
    const Host& host = state_.view().hosts[id];
    text_ += fmt::format("host {} is {} with {}; ", id, host.state == HostState::on ? "on" : "off", host.guests.size());
  }
  void before_node_change(Site node) override {
    text_ += fmt::format("node is {}; ", state_.site_on(node) ? "on" : "off");
  }
  void after_drive_change(DriveIndex drive, bool has_power) override {
    text_ += fmt::format("drive {} goes {}; ", drive, has_power ? "on" : "off");
  }

  const ClusterState& state_;
  std::string text_;
};

struct SmallState : testing::PlannedRun {
  SmallState()
      : PlannedRun(R"(
      duration: 1s
      hosts: [{count: 2, model: {cores: 4, mips: 1000, memory: 8GB, power: [100W, 200W]}, devices: [samsung-840-pro]}]
      stores: [{name: s, device: samsung-840-pro}]
      guests: [{count: 2, cores: 3, cpu: 50%}])") {}

  bool place(GuestId guest, HostId host) {
    Placement to{host};
    return state.place(guest, to, [&] { state.set_host_state(host, HostState::on); });
  }
  ClusterState::Reservation migrate(GuestId guest, HostId host) {
    Placement to{host};
    return state.begin_migration(guest, to);
  }
  std::uint64_t revisions() { return view.revision - std::exchange(seen, view.revision); }

  ClusterState state{inventory};
  const ClusterView& view = state.view();
  StateDiary diary{state};
  std::uint64_t seen = 0;
};

TEST_CASE_FIXTURE(SmallState, "observers see each host that a change touches, as it was before") {
  state.add_arrivals(1);
  REQUIRE(place(0, 0));
  CHECK(diary.take() == "host 0 is off with 0; host 0 is off with 1; drive 0 goes on; ");
  state.set_running(0);
  REQUIRE(migrate(0, 1) == ClusterState::Reservation::made);
  CHECK(diary.take() == "");
  state.commit_migration(0);
  CHECK(diary.take() == "host 0 is on with 1; host 1 is off with 0; ");
  state.remove(0);
  CHECK(diary.take() == "host 1 is off with 1; ");
}

TEST_CASE_FIXTURE(SmallState, "a drive has power just while it works and its node is on") {
  REQUIRE(state.drive_on(2));
  state.set_node_on(2, false);
  CHECK(diary.take() == "node is on; drive 2 goes off; ");
  state.set_drive_broken(2, true);
  state.set_node_on(2, true);
  CHECK(!state.drive_on(2));
  diary.take();
  state.set_drive_broken(2, false);
  CHECK(diary.take() == "drive 2 goes on; ");
}

TEST_CASE_FIXTURE(SmallState, "a placement with its boot is one revision, and any other change is more") {
  state.add_arrivals(1);
  CHECK(revisions() == 0);
  REQUIRE(place(0, 0));
  CHECK(revisions() == 1);
  state.add_arrivals(1);
  CHECK(!place(1, 0));  // Six cores on four.
  CHECK(revisions() == 0);
  const std::vector<std::function<void()>> changes = {[&] { state.set_running(0); },
                                                      [&] { migrate(0, 1); },
                                                      [&] { state.abort_migration(0); },
                                                      [&] { state.set_io_demand(0, 1); },
                                                      [&] { state.set_busy_share(0, 1); },
                                                      [&] { state.set_device_failed(0, true); },
                                                      [&] { state.set_host_state(1, HostState::failed); },
                                                      [&] { state.remove(0); }};
  for (const auto& change : changes) {
    change();
    CHECK(revisions() > 1);
  }
}

TEST_CASE_FIXTURE(SmallState, "a migrating guest counts on both hosts until it is aborted") {
  state.add_arrivals(1);
  REQUIRE(place(0, 0));
  state.set_running(0);
  CHECK(migrate(0, 0) == ClusterState::Reservation::already_there);
  REQUIRE(migrate(0, 1) == ClusterState::Reservation::made);
  CHECK(!view.guests[0].movable);
  state.set_cpu_demands([](HostId /*host*/, GuestId /*guest*/) { return std::optional(2.0); });
  const auto booked = [&](HostId id) {
    return std::tuple(view.hosts[id].reserved_cores, view.hosts[id].demand, view.hosts[id].moves);
  };
  CHECK(booked(0) == std::tuple(3.0, 2000.0, 1U));
  CHECK(booked(1) == std::tuple(3.0, 2000.0, 1U));
  state.abort_migration(0);
  CHECK(view.guests[0].movable);
  CHECK(booked(0) == std::tuple(3.0, 2000.0, 0U));
  CHECK(booked(1) == std::tuple(0.0, 0.0, 0U));
}

}  // namespace
}  // namespace iowatt::engine
