#include "devices/service_time.h"

#include <doctest/doctest.h>

#include "tests/devices/rig.h"

using namespace iowatt;

TEST_CASE("the service time by the data sheet is near that of the drive's model") {
  for (const char* preset : {"{base: samsung-840-pro}", "{base: seagate-constellation-es3}"}) {
    CAPTURE(preset);
    test::DriveRig rig(preset);
    const ServiceTime service(rig.model->sheet());
    const std::uint64_t span = rig.model->sheet().capacity.value;
    const double one_at_a_time = rig.random_iops(Op::read, 4096, span, 1, 500);
    CHECK(service.latency_s(Op::read, 4096) * one_at_a_time == doctest::Approx(1).epsilon(0.08));
    const double at_full_depth = rig.random_iops(Op::read, 4096, span, rig.drive->queue_depth(), 2000);
    CHECK(service.occupancy_s(Op::read, 4096) * at_full_depth == doctest::Approx(1).epsilon(0.08));
  }
}

TEST_CASE("an HDD seeks and then transfers, and an SSD does both at once") {
  DriveSheet sheet{
      .read_iops = 100, .write_iops = 50, .read_bandwidth = Bandwidth(1e8), .write_bandwidth = Bandwidth(1e8)};
  const IoRates mix{.read_share = 0.5, .sequential_share = 0.5, .read_size = 3e6, .write_size = 1e6};
  CHECK(ServiceTime(sheet).occupancy_s(mix) * 1000 == doctest::Approx((30 + 20) / 2.0));
  sheet.kind = DriveKind::hdd;
  CHECK(ServiceTime(sheet).occupancy_s(mix) * 1000 == doctest::Approx((5 + 30 + 10 + 10) / 2.0));
}
