#include <doctest/doctest.h>

#include "tests/devices/rig.h"

namespace iowatt {
namespace {

using test::DriveRig;

// A turn takes 10 ms, and an outer track holds 1 MB.
const std::string round_hdd =
    "{kind: hdd, capacity: 100GB, rpm: 6000, outer_rate: 100MB/s, inner_rate: 50%, track_seek: 1ms, average_seek: 8ms, "
    "full_seek: 16ms, write_settle: 1ms, command_overhead: 10us, link: 10GB/s, active_power: 8W, idle_power: 5W, "
    "standby_power: 1W, spin_up_time: 6s, spin_up_power: 20W}";
constexpr std::uint64_t hdd_span = 100'000'000'000;

doctest::Approx hdd_near(double value, double share) { return doctest::Approx(value).epsilon(share).scale(0); }

double streaming_rate(DriveRig& rig, Op op, std::uint64_t offset) {
  const Duration start = rig.now;
  for (std::uint64_t i = 0; i < 4'000; ++i) rig.alone(op, offset + i * 65536, 65536);
  rig.alone(Op::flush, 0, 0);
  return 4'000 * 65536 / to_seconds(rig.now - start);
}

TEST_CASE("a random access takes the mean seek and half a turn") {
  DriveRig rig(round_hdd, "{zones: 1, write_cache: 0}");
  CHECK(1e3 / rig.random_iops(Op::read, 4096, hdd_span, 1, 4'000) == hdd_near(8 + 5 + 0.05, 0.02));
  CHECK(rig.drive->counters().active_energy.value == hdd_near(3 * to_seconds(rig.now), 0.005));
  CHECK(1e3 / rig.random_iops(Op::write, 4096, hdd_span, 1, 4'000) == hdd_near(8 + 1 + 5 + 0.05, 0.02));
  CHECK(1e3 / rig.random_iops(Op::write, 2048, hdd_span, 1, 4'000) == hdd_near(8 + 1 + 5 + 10 + 0.05, 0.02));
}

TEST_CASE("a cached write starts with the sector that comes first") {
  // Half a track: the wait is uniform up to half a turn for half the writes, and half a turn for the rest.
  DriveRig rig(round_hdd, "{zones: 1, write_segments: 1, sector_size: 512B}");
  CHECK(1e3 / rig.random_iops(Op::write, 500'224, hdd_span, 1, 4'000) == hdd_near(8 + 1 + 3.75 + 5, 0.02));
}

TEST_CASE("the platters keep turning") {
  DriveRig rig(round_hdd, "{read_ahead: 0}");
  rig.alone(Op::read, 0, 4096);
  CHECK(rig.alone(Op::read, 0, 4096) == hdd_near(10'000, 0.001));
  rig.wait(23_ms);
  CHECK(rig.alone(Op::read, 0, 4096) == hdd_near(7'000, 0.001));
}

TEST_CASE("streams run at the rate of their zone, thanks to read-ahead and the write cache") {
  for (const Op op : {Op::read, Op::write}) {
    DriveRig rig(round_hdd);
    CHECK(streaming_rate(rig, op, 0) == hdd_near(100e6, 0.01));
    CHECK(streaming_rate(rig, op, 99'000'000'000 / 4096 * 4096) == hdd_near(50e6, 0.01));
    DriveRig bare(round_hdd, "{read_ahead: 0, write_cache: 0}");
    CHECK(streaming_rate(bare, op, 0) == hdd_near(65536 / 10.655e-3, 0.02));
  }
}

TEST_CASE("a cached write completes at once, and a flush when it is on the platters") {
  DriveRig rig(round_hdd);
  CHECK(rig.alone(Op::write, hdd_span / 2 / 4096 * 4096, 4096) < 11);
  CHECK(rig.alone(Op::read, hdd_span / 2 / 4096 * 4096, 4096) < 11);
  CHECK(rig.alone(Op::flush, 0, 0) > 8'000);
}

TEST_CASE("the more a scheduler knows, the more a deep queue gains") {
  const auto iops = [](const std::string& scheduler, std::size_t depth) {
    return DriveRig(round_hdd, "{scheduler: " + scheduler + "}").random_iops(Op::read, 4096, hdd_span, depth, 2'000);
  };
  CHECK(iops("fifo", 32) == hdd_near(iops("fifo", 1), 0.03));
  CHECK(iops("elevator", 32) > 1.4 * iops("fifo", 32));
  CHECK(iops("sptf", 32) > 1.2 * iops("elevator", 32));
}

TEST_CASE("no request starves behind nearer ones") {
  DriveRig rig(round_hdd, "{max_wait: 100ms, read_ahead: 0}");
  for (int i = 0; i < 8; ++i) rig.submit(Op::read, rig.random.below(1'000) * 4096, 4096);
  rig.submit(Op::read, hdd_span - 4096, 4096);
  rig.random_iops(Op::read, 4096, 4'096'000, 16, 1'000);
  CHECK(rig.ends[8] < 200_ms);
}

TEST_CASE("an HDD spins down after its timeout, and pays to spin up") {
  DriveRig rig(round_hdd, "{spin_down: 60s}");
  rig.wait(100_s);
  CHECK(rig.drive->counters().idle_energy == Joules(60 * 5 + 40 * 1));
  CHECK(rig.alone(Op::read, 0, 4096) == hdd_near(6'005'000, 0.001));
  CHECK(rig.drive->counters().active_energy.value == hdd_near(6 * (20 - 5), 0.001));
  CHECK(rig.drive->counters().asleep == 40_s);

  DriveRig always_on(round_hdd, "{spin_down: off}");
  always_on.wait(100_s);
  CHECK(always_on.drive->counters().idle_energy == 500_J);
}

}  // namespace
}  // namespace iowatt
