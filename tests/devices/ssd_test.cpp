#include <doctest/doctest.h>

#include <cmath>

#include "tests/devices/rig.h"

namespace iowatt {
namespace {

using test::DriveRig;

// 4 KiB takes 10 us on a channel and on the link. A die programs 16 KiB at once, in 40 + 1000 us.
const std::string round_ssd =
    "{kind: ssd, capacity: 1GiB, read_link: 409.6MB/s, write_link: 409.6MB/s, channel_rate: 409.6MB/s, "
    "read_command: 5us, write_command: 5us, read_overhead: 20us, write_overhead: 10us, channels: 2, "
    "dies_per_channel: 2, planes: 1, page_size: 16KiB, pages_per_block: 16384, read_time: 50us, program_time: 1ms, "
    "write_buffer: 256KiB, read_ahead_after: 0, idle_power: 1W, command_energy: 1uJ, transfer_energy: 2uJ, "
    "read_energy: 4uJ, program_energy: 8uJ, erase_energy: 0J}";
constexpr std::uint64_t ssd_span = 1 << 30;

doctest::Approx ssd_near(double value, double share = 0.002) { return doctest::Approx(value).epsilon(share).scale(0); }

TEST_CASE("an SSD's latencies are the sums of their stages") {
  DriveRig rig(round_ssd);
  CHECK(rig.alone(Op::read, 0, 4096) == ssd_near(5 + 50 + 10 + 20 + 10));
  CHECK(rig.alone(Op::write, 0, 4096) == ssd_near(5 + 10 + 10));
  CHECK(rig.alone(Op::flush, 0, 0) == ssd_near(5 + 1040 + 10));
  CHECK(DriveRig(round_ssd, "{partial_read: 40%}").alone(Op::read, 0, 4096) == ssd_near(5 + 20 + 10 + 20 + 10));
  CHECK(DriveRig(round_ssd, "{write_buffer: 0}").alone(Op::write, 0, 4096) == ssd_near(5 + 10 + 1040 + 10));
}

TEST_CASE("the narrowest part of an SSD sets its rate") {
  const auto reads = [](const std::string& changes) {
    return DriveRig(round_ssd, changes).random_iops(Op::read, 4096, ssd_span, 32, 5'000);
  };
  CHECK(reads("{read_command: 100us}") == ssd_near(1e4, 0.01));
  CHECK(reads("{read_link: 40.96MB/s}") == ssd_near(1e4, 0.01));
  CHECK(reads("{channels: 1, dies_per_channel: 1}") == ssd_near(1e6 / 60, 0.01));
  CHECK(reads("{channels: 1, dies_per_channel: 64, channel_rate: 40.96MB/s}") == ssd_near(1e4, 0.01));
  CHECK(DriveRig(round_ssd).random_iops(Op::write, 4096, ssd_span, 32, 20'000) == ssd_near(16e6 / 1040, 0.01));
}

TEST_CASE("SATA carries one direction at a time, and NVMe both") {
  const auto both_ways = [](const std::string& interface) {
    DriveRig rig(round_ssd, "{write_buffer: 4MiB, channels: 16, program_time: 1ns, interface: " + interface + "}");
    rig.submit(Op::write, 0, 1 << 20);
    rig.submit(Op::read, 1 << 20, 1 << 20);
    rig.run(never);
    return to_microseconds(rig.now);
  };
  CHECK(both_ways("sata") >= 2 * 2560);
  CHECK(both_ways("nvme") < 1.2 * 2560);
}

TEST_CASE("a read waits for the program on its die, unless it may suspend it") {
  const auto read_behind_program = [](const std::string& changes) {
    DriveRig rig(round_ssd, changes);
    rig.alone(Op::write, 1 << 20, 16384);
    return rig.alone(Op::read, 0, 4096);
  };
  CHECK(read_behind_program("{}") > 1000);
  CHECK(read_behind_program("{program_suspend: true, suspend_time: 30us}") == ssd_near(95 + 30));
}

TEST_CASE("and likewise for an erase") {
  const auto read_behind_erase = [](const std::string& suspends) {
    DriveRig rig(round_ssd,
                 "{pages_per_block: 4, erase_time: 5ms, suspend_time: 30us, erase_suspend: " + suspends + "}");
    rig.alone(Op::write, 1 << 20, 65536);
    rig.wait(2_ms);
    return rig.alone(Op::read, 0, 4096);
  };
  CHECK(read_behind_erase("false") > 3500);
  CHECK(read_behind_erase("true") == ssd_near(95 + 30));
}

TEST_CASE("sensing takes any time within its spread") {
  DriveRig rig(round_ssd, "{flash_spread: 40%}");
  std::vector<double> latencies;
  for (std::uint64_t page = 0; page < 2'000; ++page) latencies.push_back(rig.alone(Op::read, page * 4096, 4096));
  std::ranges::sort(latencies);
  CHECK(latencies.front() == ssd_near(95 - 20, 0.01));
  CHECK(latencies[1'000] == ssd_near(95, 0.02));
  CHECK(latencies.back() == ssd_near(95 + 20, 0.01));
}

TEST_CASE("the wait to suspend a program may be exponential") {
  DriveRig rig(round_ssd,
               "{channels: 1, dies_per_channel: 1, program_suspend: true, suspend_time: 30us, suspend_jitter: 100%}");
  int long_waits = 0;
  for (int i = 0; i < 2'000; ++i) {
    rig.alone(Op::write, 1 << 20, 16384);
    long_waits += rig.alone(Op::read, 0, 4096) > 95 + 60 ? 1 : 0;
    rig.wait(10_ms);
  }
  CHECK(long_waits == ssd_near(2'000 * std::exp(-2), 0.15));
}

TEST_CASE("scattered data costs the controller time for each page of a read") {
  const std::string scattered = "{scattered_read: 100us, state: ";
  CHECK(DriveRig(round_ssd, scattered + "steady}").random_iops(Op::read, 16384, ssd_span, 32, 2'000) ==
        ssd_near(1e6 / 305, 0.01));
  CHECK(DriveRig(round_ssd, scattered + "fresh}").random_iops(Op::read, 16384, ssd_span, 32, 2'000) > 15'000);
}

TEST_CASE("every so many writes wait for the journal") {
  DriveRig rig(round_ssd, "{journal_time: 100us, journal_every: 3}");
  for (const double expected : {25, 25, 125, 25, 25, 125}) CHECK(rig.alone(Op::write, 0, 4096) == ssd_near(expected));
}

TEST_CASE("a burst of cleaning stalls writes once they have used up the headroom") {
  const auto longest_write = [](Duration gap) {
    DriveRig rig(round_ssd,
                 "{state: steady, over_provisioning: 28%, write_buffer: 16MiB, cleaning_burst: 20ms, "
                 "cleaning_headroom: 160KiB}");
    std::vector<Duration> starts;
    for (int i = 0; i < 2'000; ++i) {
      starts.push_back(rig.now);
      rig.submit(Op::write, rig.random.below(ssd_span / 4096) * 4096, 4096);
      rig.wait(gap);
    }
    rig.run(never);
    Duration longest;
    for (std::size_t i = 0; i < starts.size(); ++i) longest = std::max(longest, rig.ends[i] - starts[i]);
    return to_microseconds(longest);
  };
  // The headroom holds 40 writes: all of a burst at 1,000 a second, and 16 ms of it at 2,500.
  CHECK(longest_write(1_ms) == ssd_near(25));
  CHECK(longest_write(400_us) == ssd_near(20'000 - 41 * 400 + 25, 0.01));
}

TEST_CASE("read-ahead hides the flash from a sequential reader") {
  DriveRig rig(round_ssd, "{read_ahead_after: 2}");
  for (std::uint64_t page = 0; page < 8; ++page) rig.alone(Op::read, page * 4096, 4096);
  CHECK(rig.alone(Op::read, 8 * 4096, 4096) == ssd_near(5 + 20 + 10));
}

TEST_CASE("a write of parts of pages reads and programs them whole") {
  DriveRig rig(round_ssd);
  rig.alone(Op::write, 2048, 4096);
  CHECK(rig.amplification() == 2);
  CHECK(rig.drive->counters().active_energy.value == ssd_near((1 + 2 + 2 * 4 + 2 * 8) * 1e-6));
}

TEST_CASE("an SLC cache is quick until it is full, and is emptied when idle") {
  DriveRig rig(round_ssd, "{slc_cache: 32MiB, slc_program_time: 210us}");
  CHECK(rig.random_iops(Op::write, 4096, ssd_span, 32, 8'192) == ssd_near(16e6 / 250, 0.02));
  CHECK(rig.random_iops(Op::write, 4096, ssd_span, 32, 8'192) == ssd_near(16e6 / 1040, 0.02));
  rig.wait(10_s);
  CHECK(rig.amplification() == ssd_near(1.5));
  CHECK(rig.random_iops(Op::write, 4096, ssd_span, 32, 8'192) == ssd_near(16e6 / 250, 0.02));
}

TEST_CASE("cleaning slows a steady drive by the work of its moves") {
  DriveRig rig(round_ssd, "{state: steady, over_provisioning: 28%, cleaning: fifo}");
  // A host page takes 1040 / 4 us of a die, and each of 1.48 moves 1050 / 4 + 20.
  CHECK(rig.random_iops(Op::write, 4096, ssd_span, 32, 30'000) == ssd_near(4e6 / (260 + 1.48 * 282.5), 0.03));
  CHECK(rig.drive->counters().life_used == ssd_near(30'000 * 2.48 / (262'144 * 1.28 * 3000), 0.03));
}

TEST_CASE("idle cleaning lets a burst run at the fresh rate") {
  DriveRig rig(round_ssd, "{state: steady, over_provisioning: 28%, idle_cleaning: 25%}");
  rig.wait(60_s);
  CHECK(rig.random_iops(Op::write, 4096, ssd_span, 32, 10'000) == ssd_near(16e6 / 1040, 0.02));
}

TEST_CASE("an SSD dozes, then sleeps, and takes time to wake") {
  DriveRig rig(
      round_ssd,
      "{doze_after: 1s, doze_power: 0.5W, doze_exit: 1ms, sleep_after: 3s, sleep_power: 0.1W, sleep_exit: 20ms}");
  rig.wait(10_s);
  CHECK(rig.drive->counters().idle_energy.value == ssd_near(1 * 1 + 2 * 0.5 + 7 * 0.1));
  CHECK(rig.drive->counters().sleeping);
  CHECK(rig.alone(Op::read, 0, 4096) == ssd_near(20'095));
  rig.wait(2_s);
  CHECK(rig.alone(Op::read, 0, 4096) == ssd_near(1'095));
  CHECK(rig.drive->counters().wake_ups == 2);  // From dozing, and from sleep.
}

}  // namespace
}  // namespace iowatt
