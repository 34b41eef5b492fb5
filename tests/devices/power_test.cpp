#include <doctest/doctest.h>

#include <cmath>

#include "tests/devices/rig.h"

namespace iowatt {
namespace {

using test::DriveRig;

// A read of 4 KiB costs 1 + 2 + 4 uJ, and a write 1 + 2 + 7.
const std::string priced_ssd =
    "{kind: ssd, capacity: 1GiB, interface: nvme, queue_depth: 64, read_command: 1us, write_command: 1us, "
    "read_link: 4GB/s, write_link: 4GB/s, program_time: 100us, idle_power: 1W, activity_power: 0.5W, "
    "activity_hold: 10ms, command_energy: 1uJ, transfer_energy: 2uJ, read_energy: 4uJ, program_energy: 7uJ, "
    "erase_energy: 0J}";
const std::string priced_hdd =
    "{kind: hdd, zones: 1, outer_rate: 100MB/s, idle_power: 5W, seek_power: 10W, write_seek_power: 6W, "
    "read_power: 7W, write_power: 8W, standby_power: 1W, spin_up_power: 20W, spin_up_time: 10s}";

doctest::Approx power_near(double value, double share = 0.002) {
  return doctest::Approx(value).epsilon(share).scale(0);
}
double joules_of(const DriveCounters& counters) { return (counters.idle_energy + counters.active_energy).value; }

struct FluidRig {
  explicit FluidRig(const std::string& yaml, const std::string& changes = "{}")
      : drive(DriveRig(yaml, changes).model->make_fluid()) {}

  /// The mean watts.
  double serve(const IoRates& demand, Duration interval) {
    const double before = joules_of(drive->counters());
    drive->serve({&demand, 1}, interval, {&served, 1});
    return (joules_of(drive->counters()) - before) / to_seconds(interval);
  }

  std::unique_ptr<FluidDrive> drive;
  FluidService served;
};

TEST_CASE("any activity costs an SSD its floor, until the hold has passed") {
  DriveRig rig(priced_ssd);
  rig.wait(1_s);
  CHECK(rig.drive->counters().active_energy == 0_J);
  const double latency = rig.alone(Op::read, 0, 4096) * 1e-6;
  rig.wait(1_s);
  CHECK(rig.drive->counters().active_energy.value == power_near(7e-6 + 0.5 * (latency + 0.010)));
  // A gap of 100 Poisson arrivals a second outlasts the hold with the chance 1/e.
  CHECK(FluidRig(priced_ssd).serve({.iops = 100}, 10_s) == power_near(1 + 700e-6 + 0.5 * (1 - std::exp(-1)), 0.01));
}

TEST_CASE("a power state caps the power, and so the rate, at both fidelities") {
  const std::string capped = "{power_caps: [25W, 2W], read_power_caps: [25W, 1.57W], power_state: 1}";
  for (const auto& [op, iops, watts] : {std::tuple(Op::write, 0.5 / 10e-6, 2.0), {Op::read, 0.07 / 7e-6, 1.57}}) {
    DriveRig rig(priced_ssd, capped);
    CHECK(rig.random_iops(op, 4096, 1 << 30, 32, 20'000) == power_near(iops, 0.01));
    CHECK(joules_of(rig.drive->counters()) / to_seconds(rig.now) == power_near(watts, 0.01));
    FluidRig fluid(priced_ssd, capped);
    CHECK(fluid.serve({.iops = INFINITY, .read_share = op == Op::read ? 1.0 : 0.0, .depth = 32}, 1_s) ==
          power_near(watts));
    CHECK(fluid.served.iops == power_near(iops, 0.01));
  }
}

TEST_CASE("a capped drive keeps to its cap from the first moment, however much is queued") {
  DriveRig rig(priced_ssd, "{power_caps: [2W]}");
  for (std::uint64_t i = 0; i < 64; ++i) rig.submit(Op::write, i << 20, 1 << 20);
  rig.wait(5_ms);
  CHECK(joules_of(rig.drive->counters()) == power_near(2 * 0.005));
}

TEST_CASE("the SLC cache has a price of its own") {
  const std::string cached = "{slc_cache: 1GiB, slc_program_energy: 3uJ, activity_power: 0W}";
  DriveRig rig(priced_ssd, cached);
  rig.random_iops(Op::write, 4096, 1 << 30, 1, 1'000);
  CHECK(rig.drive->counters().active_energy.value == power_near(1'000 * 6e-6));
  CHECK(FluidRig(priced_ssd, cached).serve({.iops = 1e4, .read_share = 0}, 1_s) == power_near(1 + 1e4 * 6e-6));
}

TEST_CASE("an HDD bills seeking, reading and writing apart, at both fidelities") {
  struct Job {
    Op op;
    bool sequential;
    double watts;
  };
  for (const Job job : {Job{Op::read, false, 10}, {Op::write, false, 6}, {Op::read, true, 7}, {Op::write, true, 8}}) {
    const std::uint32_t size = job.sequential ? 1 << 20 : 4096;
    DriveRig rig(priced_hdd, "{write_cache: 0}");
    for (std::uint64_t i = 0; i < 400; ++i) {
      rig.submit(job.op, (job.sequential ? i : rig.random.below(200'000'000)) * size, size);
      rig.run(never, 3);
    }
    CHECK(joules_of(rig.drive->counters()) / to_seconds(rig.now) == power_near(job.watts, 0.02));
    const IoRates demand{.iops = INFINITY,
                         .read_share = job.op == Op::read ? 1.0 : 0.0,
                         .sequential_share = job.sequential ? 1.0 : 0.0,
                         .read_size = 1.0 * size,
                         .write_size = 1.0 * size,
                         .depth = 32};
    CHECK(FluidRig(priced_hdd).serve(demand, 1_s) == power_near(job.watts, 0.03));
  }
}

TEST_CASE("a nearline HDD passes through Idle B, Idle C and standby") {
  const std::string timers =
      "{doze_after: 10s, doze_power: 4W, low_rpm_after: 30s, low_rpm_power: 3W, low_rpm_exit: 4s, spin_down: 60s}";
  const double expected = 10 * 5 + 20 * 4 + 30 * 3 + 40 * 1;
  DriveRig rig(priced_hdd, timers);
  rig.wait(100_s);
  CHECK(joules_of(rig.drive->counters()) == power_near(expected));
  CHECK(FluidRig(priced_hdd, timers).serve({}, 100_s) == power_near(expected / 100));
  DriveRig slowed(priced_hdd, timers);
  slowed.wait(40_s);
  CHECK(slowed.alone(Op::read, 0, 4096) == power_near(4e6, 0.01));
}

TEST_CASE("a restarted drive is ready, and its timeouts start again") {
  DriveRig rig(priced_hdd, "{spin_down: 10s}");
  FluidRig fluid(priced_hdd, "{spin_down: 10s}");
  rig.wait(20_s);
  fluid.serve({}, 20_s);
  rig.drive->restart(rig.now);
  fluid.drive->restart();
  rig.wait(5_s);
  fluid.serve({}, 5_s);
  for (const DriveCounters& counters : {rig.drive->counters(), fluid.drive->counters()}) {
    CHECK(joules_of(counters) == power_near(15 * 5 + 10 * 1));
    CHECK(!counters.sleeping);
  }
  CHECK(rig.alone(Op::read, 0, 4096) < 30'000);
}

TEST_CASE("a fluid spin-up costs the same however time is cut, and never more than its power") {
  for (const Duration step : {10_ms, 1_s, 40_s}) {
    FluidRig rig(priced_hdd, "{spin_down: 10s}");
    FluidRig spinning(priced_hdd);
    rig.serve({}, 20_s);
    FluidService asked;
    const IoRates demand{.iops = 20};
    rig.drive->serve({&demand, 1}, Duration(), {&asked, 1});
    CHECK(to_seconds(asked.mean_latency) == power_near(10, 0.01));
    CHECK(rig.drive->counters().sleeping);
    double extra = 0;
    for (Duration now; now < 40_s; now += step) {
      const double watts = rig.serve(demand, step);
      CHECK(watts <= 20.001);
      extra += (watts - spinning.serve(demand, step)) * to_seconds(step);
    }
    CHECK(extra == power_near((20 - 5) * 10));
    CHECK(rig.drive->counters().wake_ups == 1);
  }
}

TEST_CASE("a fluid SSD fills its cache and starts to clean at the same moments, however time is cut") {
  const auto after_steps_of = [](Duration step) {
    FluidRig rig("{base: samsung-850-evo, capacity: 16GB}");
    for (Duration now; now < 600_s; now += step) rig.serve({.iops = INFINITY, .read_share = 0, .depth = 32}, step);
    return rig.drive->counters();
  };
  const DriveCounters fine = after_steps_of(100_ms);
  const DriveCounters whole = after_steps_of(600_s);
  CHECK(whole.host_bytes_written == power_near(fine.host_bytes_written, 0.01));
  CHECK(joules_of(whole) == power_near(joules_of(fine), 0.01));
}

}  // namespace
}  // namespace iowatt
