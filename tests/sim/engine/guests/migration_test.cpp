#include <doctest/doctest.h>

#include "tests/sim/engine/engine_rig.h"

namespace iowatt::engine {
namespace {

/// From 10 s: a boot of 5 s, 200 MB of volume at 20 MB/s, memory rounds of 10 s, 1 s and 0.1 s, and 2 s to resume.
struct MigratingGuest : EngineRig {
  MigratingGuest()
      : EngineRig(R"(
      duration: 100s
      fidelity: fluid
      migration: {copy_rate: 20MB/s, resume: 2s, slowdown: 10%, host_cpu: 50%, max_downtime: 300ms}
      hosts:
        - count: 2
          model: {cores: 4, mips: 1000, memory: 8GB, link: 100MB/s, power: [100W, 200W], boot_time: 5s}
          devices: [samsung-840-pro]
      guests: [{cores: 1, cpu: 100%, memory: 1GB, dirty_rate: 10MB/s, volumes: [{size: 200MB}]}])") {
    run_until(10_s);
    REQUIRE(!migrations.begin(0, {1, {1}}, {}, ""));
  }

  Migration::Phase phase_at(Duration time) {
    run_until(time);
    return migrations.of(0) != nullptr ? migrations.of(0)->phase() : Migration::Phase::ended;
  }
};

TEST_CASE_FIXTURE(MigratingGuest, "a migration goes through its phases, and each has its costs") {
  using enum Migration::Phase;
  for (const auto& [until, phase] : {std::pair{15'000_ms, booting},
                                     {25'000_ms, copying_volumes},
                                     {36'000_ms, copying_memory},
                                     {36'100_ms, stop_and_copy},
                                     {38'100_ms, resuming}}) {
    CHECK(phase_at(until - 20_ms) == phase);
    CHECK(view.guests[0].host == 0);
    CHECK(phase_at(until + 20_ms) != phase);
  }
  CHECK(view.guests[0].host == 1);
  const auto near = [](double value) { return doctest::Approx(value).epsilon(0.002); };
  CHECK(to_seconds(accounts.migrations.time) == near(23.1));
  CHECK(to_seconds(accounts.migrations.copy_time) == near(10));
  CHECK(to_seconds(accounts.migrations.downtime) == near(2.1));
  CHECK(accounts.traffic.migrated_memory_bytes == near(1.11e9));
  // A tenth of its 1,000 MIPS for 11 s, and all of them for 2.1 s.
  CHECK(accounts.cpu.guests[0].lost_to_migration == near(3200));
  // Half a core is 12.5 W, for the 13.1 s from the memory's first round on.
  CHECK(accounts.energy.hosts[1][Part::cpu_migration].value == near(12.5 * 13.1));
}

TEST_CASE_FIXTURE(MigratingGuest, "an aborted migration gives the guest back its pace and the hosts their cores") {
  CHECK(migrations.begin(0, {1, {1}}, {}, "") == "it is moving already");
  REQUIRE(phase_at(37_s) == Migration::Phase::resuming);
  migrations.abort(0, "");
  const double lost = accounts.cpu.guests[0].lost_to_migration;
  const Joules spent = accounts.energy.all[Part::cpu_migration];
  run_until(100_s);
  CHECK(accounts.cpu.guests[0].lost_to_migration == lost);
  CHECK(accounts.energy.all[Part::cpu_migration] == spent);
  CHECK(accounts.migrations.completed == 0);
  CHECK(view.guests[0].host == 0);
  CHECK(view.hosts[1].state == HostState::off);
}

}  // namespace
}  // namespace iowatt::engine
