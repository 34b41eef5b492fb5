#include <doctest/doctest.h>

#include <cmath>

#include "core/random.h"
#include "energy/fitted_load.h"
#include "energy/host_model.h"
#include "tests/support/scratch.h"

namespace iowatt {
namespace {

IoRates io_at(double iops, double size = 4096) { return {iops, 1, 0, size, size}; }

/// 0.01 cores and 10 us a request, measured from 1,000 to 10,000 requests a second.
Model straight_load_model() {
  Dataset data = Dataset::of_numbers({"iops"}, "cpu_load");
  for (double iops = 1000; iops <= 10'000; iops += 1000) data.add(std::array{iops}, 0.01 + 1e-5 * iops);
  return fit_model("ols", data);
}

void check_load_promises(const IoCpuModel& model) {
  Random random(5);
  for (int mix = 0; mix < 40; ++mix) {
    const double size = 512 * std::pow(2, 14 * random.uniform());
    IoRates rates{0, random.uniform(), random.uniform(), size, size};
    const DriveKind kind = mix % 2 == 0 ? DriveKind::hdd : DriveKind::ssd;
    double last = model.load(rates, kind);
    REQUIRE(last == 0);
    for (rates.iops = 0.01; rates.iops < 1e7; rates.iops *= 1.2) {
      const double load = model.load(rates, kind);
      REQUIRE(std::isfinite(load));
      REQUIRE(load >= last * (1 - 1e-12));
      last = load;
    }
  }
}

TEST_CASE("every I/O-to-CPU model is zero without I/O, and never falls as the rate rises") {
  for (const char* name : {"default", "io-uring", "published-mars", "published-ols"}) {
    CAPTURE(name);
    check_load_promises(*load_io_cpu_model(Node::scalar(name)));
  }
  // Measurements that rise, fall and go below zero.
  Dataset data = Dataset::of_numbers({"bs_kib", "iops"}, "cpu_load");
  Random random(1);
  for (int row = 0; row < 200; ++row) {
    const double iops = 100 + 9000 * random.uniform();
    data.add(std::array{64 * random.uniform(), iops}, std::sin(iops / 700) + random.uniform() / 10);
  }
  for (const char* kind : {"ols", "mars", "cart"}) check_load_promises(*fitted_load(fit_model(kind, data), 3000));
}

TEST_CASE("a fitted load is the model's within the measured rates, and proportional outside them") {
  const auto model = fitted_load(straight_load_model(), 3000);
  CHECK(model->load(io_at(4500), DriveKind::ssd) == doctest::Approx(0.055));
  CHECK(model->load(io_at(100), DriveKind::ssd) == doctest::Approx(0.002));
  CHECK(model->load(io_at(50'000), DriveKind::ssd) == doctest::Approx(0.55));
}

TEST_CASE("the published MARS equation gives its value by hand") {
  // Equation 9 at 20,000 reads a second of 4 KiB on an SSD, where only two hinges are not 0.
  const double by_hand = 0.1526 + 9.4753 * (0.0038 - 5e-5) + 3771.77 * (7.1882e-5 - 5e-5) + 0.0102 / 256 + 0.02397;
  CHECK(load_io_cpu_model(Node::scalar("published-mars"))->load(io_at(20'000), DriveKind::ssd) ==
        doctest::Approx(by_hand));
}

TEST_CASE("a model file is of its host's cores unless it names their speed") {
  const test::Scratch scratch;
  save_model(straight_load_model(), scratch.path("m.json"));
  const auto demand_with = [&](const std::string& io_cpu) {
    const Node host = parse_yaml("{base: hp-ml110-g5, io_cpu: " + io_cpu + "}", "h.yaml", scratch.path(""));
    return load_host(host)->io_demand(io_at(4000), DriveKind::hdd);
  };
  CHECK(demand_with("m.json") == doctest::Approx(0.05 * 2660));
  CHECK(demand_with("{file: m.json, mips: 1000}") == doctest::Approx(0.05 * 1000));
}

TEST_CASE("a model that a run cannot feed is refused") {
  const auto error_of = [](const std::string& feature, const std::string& target) {
    Dataset data = Dataset::of_numbers({feature}, target);
    data.add(std::array{1.0}, 1);
    return test::input_error([&] { fitted_load(fit_model("ols", data), 1000); });
  };
  CHECK(error_of("iops", "latency").c_str() == doctest::Contains("--target cpu_load"));
  CHECK(error_of("read_lat_us", "cpu_load").c_str() == doctest::Contains("'read_lat_us'"));
  CHECK(error_of("bs_kib", "cpu_load").c_str() == doctest::Contains("needs the feature 'iops'"));
}

}  // namespace
}  // namespace iowatt
