#include "devices/layout/fan_out.h"

#include <doctest/doctest.h>

#include <algorithm>

#include "core/random.h"

using namespace iowatt;

namespace {

/// A RAID set in the site 0, with chunks of 64 KiB.
struct RaidSet {
  RaidSet(std::uint32_t data, std::uint32_t width, std::uint32_t drives)
      : layout{.table = std::make_shared<StripeTable>(StripeTable::rotating(drives, width)),
               .data = data,
               .unit = 65'536},
        slots(drives, {0, true}) {
    for (DriveIndex drive = 0; drive < drives; ++drive) layout.targets.push_back({drive});
  }

  /// The reads and the writes on drives that a request becomes; -1 of each if it fails.
  std::pair<int, int> operations(Op op, std::uint64_t offset, std::uint32_t size) const {
    std::vector<SubRequest> all;
    if (!add_sub_requests(layout, {.offset = offset, .size = size, .op = op}, 0, slots, 0, all)) return {-1, -1};
    const auto reads = static_cast<int>(std::ranges::count(all, Op::read, &SubRequest::op));
    return {reads, static_cast<int>(all.size()) - reads};
  }

  Layout layout;
  std::vector<DriveSlot> slots;
};

}  // namespace

TEST_CASE("a small write costs what the textbook says, and a whole stripe reads nothing") {
  CHECK(RaidSet(1, 1, 4).operations(Op::write, 0, 4096) == std::pair(0, 1));
  CHECK(RaidSet(1, 2, 4).operations(Op::write, 0, 4096) == std::pair(0, 2));
  CHECK(RaidSet(4, 5, 5).operations(Op::write, 0, 4096) == std::pair(2, 2));
  CHECK(RaidSet(4, 6, 6).operations(Op::write, 0, 4096) == std::pair(3, 3));
  CHECK(RaidSet(4, 6, 6).operations(Op::write, 0, 4 * 65'536) == std::pair(0, 6));
}

TEST_CASE("a read of a missing chunk reads enough to decode it, until too many are missing") {
  RaidSet raid5(4, 5, 5);
  raid5.slots[0].on = false;
  CHECK(raid5.operations(Op::read, 0, 4096) == std::pair(4, 0));
  CHECK(raid5.operations(Op::read, 65'536, 4096) == std::pair(1, 0));
  raid5.slots[1].on = false;
  CHECK(raid5.operations(Op::read, 0, 4096) == std::pair(-1, -1));
}

TEST_CASE("a fan-out, and a policy's estimate, are the mean of random requests") {
  const RaidSet raid6(4, 6, 6);
  FanOutCache fan_outs;
  Random random(1);
  for (const std::uint32_t size : {4096U, 98'304U, 196'608U, 1'048'576U}) {
    constexpr int requests = 2000;
    double reads = 0;
    double writes = 0;
    for (int i = 0; i < requests; ++i) {
      const auto [read, written] = raid6.operations(Op::write, random.below(100'000) * size, size);
      reads += 1.0 * read / requests;
      writes += 1.0 * written / requests;
    }
    CAPTURE(size);
    double operations = 0;
    for (const auto& [drive, on] : fan_outs.of(raid6.layout, Op::write, size, raid6.slots).drives)
      operations += on.reads + on.writes;
    CHECK(operations == doctest::Approx(reads + writes).epsilon(0.06));
    const DriveOperations estimate = drive_operations({4, 2, 64_KiB}, {.read_share = 0, .write_size = 1.0 * size});
    CHECK(estimate.count == doctest::Approx(reads + writes).epsilon(0.06));
    CHECK(estimate.mix.read_share == doctest::Approx(reads / (reads + writes)).epsilon(0.04));
  }
}

TEST_CASE("addresses that lie in one chunk use one drive") {
  const RaidSet raid0(1, 1, 4);
  FanOutCache fan_outs;
  const FanOut& second_chunk = fan_outs.of(raid0.layout, Op::read, 4096, raid0.slots, {65'536, 65'536});
  REQUIRE(second_chunk.drives.size() == 1);
  CHECK(second_chunk.drives.at(1).reads == doctest::Approx(1));
  CHECK(fan_outs.of(raid0.layout, Op::read, 4096, raid0.slots).drives.at(1).reads == doctest::Approx(0.25));
}
