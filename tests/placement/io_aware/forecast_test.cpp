#include "placement/io_aware/forecast/forecast.h"

#include <doctest/doctest.h>

#include "placement/io_aware/forecast/arrivals.h"
#include "tests/placement/io_aware/small_fleet.h"

namespace iowatt::io_aware {
namespace {

struct Forecasting : SmallFleet {
  Volume& add_volume(Guest& guest) {
    guest.volumes.push_back(0);
    view.volumes.push_back({.guest = guest.id, .size = 1_GiB, .slo = &slo});
    return view.volumes.back();
  }
  void observe(const Guest& guest, int intervals) {
    forecast.meet(guest, view);
    for (int i = 0; i < intervals; ++i) forecast.observe(guest, view);
  }

  Objectives slo{.p99 = 1_ms, .tolerance = Share(0.25)};
  Forecast forecast{{.burst = 10, .half_life = 600_s}, context};
};

TEST_CASE_FIXTURE(Forecasting, "a declared CPU share is believed, and a traced one is learned from its like") {
  Guest& seen = add_guest(1);
  observe(seen, 0);
  CHECK(forecast.cpu(seen).mean == 0.5);
  CHECK(forecast.cpu(seen).spread == 0);
  Guest& newcomer = add_guest(1);
  seen.cpu_varies = newcomer.cpu_varies = seen.movable = true;
  seen.cpu = 0.8;
  newcomer.cpu = 1;
  observe(newcomer, 0);
  CHECK(forecast.cpu(newcomer).mean == doctest::Approx(0.3));
  // Three measurements weigh as much as the guess.
  observe(seen, 3);
  CHECK(forecast.cpu(seen).mean == doctest::Approx(0.8));
  CHECK(forecast.cpu(newcomer).mean == doctest::Approx(0.55).epsilon(0.001));
}

TEST_CASE_FIXTURE(Forecasting, "a lifetime is the time that its like were seen, over their departures") {
  const Guest& guest = add_guest(1);
  observe(guest, 10);
  CHECK(forecast.lifetime(guest) == never);
  forecast.note_departure(guest);
  forecast.note_departure(guest);
  CHECK(forecast.lifetime(guest) == 300_s);
}

TEST_CASE_FIXTURE(Forecasting, "a measured peak may burst, and is half forgotten in its half-life") {
  Guest& guest = add_guest(1);
  Volume& volume = add_volume(guest);
  volume.measured = {.interval = 60_s, .rates = {.iops = 1024, .read_share = 1, .read_size = 4096}};
  observe(guest, 1);
  CHECK(forecast.stream(0).peak_iops == 1024);
  CHECK(forecast.stream(0).burst_iops == 10'240);
  volume.measured.rates.iops = 1;
  observe(guest, 10);
  CHECK(forecast.stream(0).peak_iops == 512);
}

TEST_CASE_FIXTURE(Forecasting, "a volume saves up its tolerance, and spends it on misses") {
  Guest& guest = add_guest(1);
  Volume& volume = add_volume(guest);
  observe(guest, 9);  // The first interval may have been only a moment.
  CHECK(forecast.leeway(volume) == 120_s);
  volume.measured = {.interval = 60_s, .rates = {.iops = 1, .read_share = 1, .read_size = 4096}, .violating = true};
  observe(guest, 1);
  CHECK(forecast.leeway(volume) == 75_s);
  CHECK(!forecast.keeps_missing(0));
  observe(guest, 1);
  CHECK(forecast.keeps_missing(0));
}

TEST_CASE_FIXTURE(SmallFleet, "the rate of even arrivals is one over their gap, until they fall silent") {
  ArrivalForecast arrivals;
  for (int i = 0; i < 10; ++i) {
    view.now += 20_s;
    arrivals.note_arrivals(std::array{add_guest(1).id}, view);
  }
  CHECK(arrivals.rate(view.now) == doctest::Approx(0.05));
  CHECK(arrivals.rate(view.now + 200_s) == 0);
  CHECK(arrivals.expected(view.now + 200_s, 60_s).empty());
}

}  // namespace
}  // namespace iowatt::io_aware
