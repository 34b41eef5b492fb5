#include "sim/engine/hosts/host_shares.h"

#include <doctest/doctest.h>

namespace iowatt::engine {
namespace {

/// 4,000 MIPS in all, and 25 W for each 1,000.
struct FourCores {
  FourCores() { shares.clear(model); }

  void add_guest(GuestId id, double mips, double weight) { shares.add(id, Part::cpu_compute, mips).weight = weight; }
  doctest::Approx got(std::size_t tenant) const { return doctest::Approx(shares.tenants()[tenant].got); }

  const HostModel model{.cores = 4, .mips = 1000, .states = {{.power = {{100_W, 200_W}}}}};
  HostShares shares;
};

TEST_CASE_FIXTURE(FourCores, "a full host serves small demands whole, and divides the rest by weight") {
  shares.add_io(0, Part::cpu_io, 700);
  add_guest(0, 300, 100);
  add_guest(1, 4000, 100);
  add_guest(2, 4000, 200);
  shares.share();
  CHECK(got(0) == 300);
  CHECK(got(1) == 1000);
  CHECK(got(2) == 2000);
  CHECK(shares.overloaded());
  CHECK(shares.load() == doctest::Approx(1));
}

TEST_CASE_FIXTURE(FourCores, "a guest gets no more than its cores and its pace allow") {
  shares.add(0, Part::cpu_compute, 1500).cores = 1;
  shares.add(1, Part::cpu_compute, 1000).usable = 0.9;
  shares.share();
  CHECK(got(0) == 1000);
  CHECK(got(1) == 900);
}

TEST_CASE_FIXTURE(FourCores, "I/O that asks for all competes like so many guests of one core") {
  add_guest(0, 4000, 300);
  CHECK(shares.left_for_greedy(1) == doctest::Approx(1000));
  CHECK(shares.left_for_greedy(3) == doctest::Approx(2000));
}

TEST_CASE("each use of the cores pays for the rise in power above the uses before it") {
  // 100 W, 180 W at half load, and 200 W.
  const HostModel model{.cores = 4, .mips = 1000, .states = {{.power = {{100_W, 180_W, 200_W}}}}};
  HostShares shares;
  shares.clear(model);
  shares.add(0, Part::cpu_migration, 1000);
  shares.add_io(0, Part::cpu_io, 2000);
  shares.add(0, Part::cpu_compute, 1000);
  shares.share();
  const HostShares::Power power = shares.power();
  CHECK(power.idle == 100_W);
  CHECK(power.of_part[HostShares::place_of(Part::cpu_compute)].value == doctest::Approx(40));
  CHECK(power.of_part[HostShares::place_of(Part::cpu_io)].value == doctest::Approx(50));
  CHECK(power.of_part[HostShares::place_of(Part::cpu_migration)].value == doctest::Approx(10));
}

}  // namespace
}  // namespace iowatt::engine
