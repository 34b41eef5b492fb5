#include "energy/host_model.h"

#include <doctest/doctest.h>
#include <fmt/core.h>

#include "core/node.h"
#include "tests/support/scratch.h"

namespace iowatt {
namespace {

std::shared_ptr<const HostModel> host_of(const std::string& yaml) { return load_host(parse_yaml(yaml, "host")); }

TEST_CASE("a formula is exact between idle and full power") {
  for (const auto& [formula, watts] :
       {std::pair("linear", 125.0), {"sqrt", 150.0}, {"square", 106.25}, {"cubic", 101.5625}}) {
    const auto host =
        host_of(fmt::format("{{cores: 4, memory: 1GB, idle_power: 100W, max_power: 200W, curve: {}}}", formula));
    CHECK(host->power_at(0.25).value == doctest::Approx(watts));
    CHECK(host->power_at(0) == 100_W);
    CHECK(host->power_at(1) == 200_W);
  }
}

TEST_CASE("of a formula and a list of figures, the one that is laid over the other holds") {
  CHECK(host_of("{base: generic-16-core, dvfs: [], curve: square}")->power_at(0.5) == 115_W);
  CHECK(host_of("{base: {cores: 1, memory: 1GB, curve: sqrt}, power: [100W, 110W, 200W]}")->power_at(0.5) == 110_W);
}

TEST_CASE("drives that a curve includes come off every point of it") {
  const auto host = host_of("{base: generic-16-core, included_drive_power: 5W}");
  CHECK(host->power().at(1) == 245_W);
  CHECK(host->states.back().power.idle() == 61_W);
}

TEST_CASE("io_uring costs less a request at a higher rate, and fills one core at 380k IOPS") {
  // Ren et al. measured 7.66 us at 14,483 IOPS, and 2.61 us at 382,915.
  for (const char* yaml : {"{base: dell-r730, io_cpu: io-uring}", "{base: dell-r740, io_cpu: IO_URING}"}) {
    const auto host = host_of(yaml);
    const auto cores_at = [&](double iops) { return host->io_demand({.iops = iops}, DriveKind::ssd) / host->mips; };
    CHECK(cores_at(14'483) == doctest::Approx(14'483 * 7.66e-6).epsilon(0.1).scale(0));
    CHECK(cores_at(382'915) == doctest::Approx(1).epsilon(0.04).scale(0));
    CHECK(host->io_cpu->most_cores() == 1);
  }
  CHECK(host_of("{base: dell-r730, io_cpu: {file: io-uring, mips: 1000}}")->io_cpu->reference_mips() == 1000);
}

/// A result of two nodes, in SPEC's layout, with what misleads a reader: thousands commas, and later tables and
/// machines.
std::string specpower_text(const std::string& score = "1,234") {
  std::string text = "\r\n   SPECpower_ssj2008   \r\n\r\nSPECpower_ssj2008 = " + score +
                     " overall ssj_ops/watt\r\n  Benchmark Results Summary \r\n";
  for (int load = 100; load > 0; load -= 10)
    text += fmt::format("  {}% |  {}.1% | 1,000,000 |  1,{:03} | 99\r\n", load, load, 4 * load);
  return text +
         "  Active Idle | 0 | 600.5 | 0\r\n System Under Test\r\n # of Identical Nodes:  2\r\n"
         " Hardware Vendor:  Acme\r\n Model:  R1\r\n CPU Name:  Z80\r\n CPU Frequency (MHz):  2200\r\n"
         " CPU(s) Enabled:  64 cores, 2 chips, 32 cores/chip\r\n Memory Amount (GB):  1,024\r\n"
         " Network Speed (Mbit):  10000\r\n Hardware Vendor:  Meters Inc.\r\n 100% | 7 | 21.8\r\n";
}

TEST_CASE("a SPECpower result is a host file, for one of its nodes") {
  const test::Scratch scratch;
  const std::string path = scratch.write("result.txt", specpower_text());
  const auto host = load_host(Node::scalar(path));
  CHECK(host->description == "Acme R1, Z80");
  CHECK(host->cores == 64);
  CHECK(host->mips == 2200);
  CHECK(host->memory == 1024_GiB);
  CHECK(host->link.value == 1.25e9);
  CHECK(host->power_at(0) == 300.25_W);
  CHECK(host->power_at(0.5) == 600_W);
  CHECK(host->power_at(1) == 700_W);
  CHECK(host_of("{base: " + path + ", memory: 2GiB}")->memory == 2_GiB);
}

TEST_CASE("a SPECpower result without its figures is refused") {
  const test::Scratch scratch;
  const auto refusal = [&](const std::string& text) {
    return test::input_error([&] { load_host(Node::scalar(scratch.write("r.txt", text))); });
  };
  const std::string whole = specpower_text();
  CHECK(refusal(specpower_text("NC")).find("r.txt:4: SPEC has marked") != std::string::npos);
  CHECK(refusal(whole.substr(0, whole.find("  40% |"))).find("no row for 40%") != std::string::npos);
  CHECK(refusal(whole.substr(0, whole.find(" CPU(s)"))).find("CPU(s) Enabled") != std::string::npos);
  CHECK(refusal(whole + " CPU(s) Enabled:  8 cores\n").find("unlike nodes") != std::string::npos);
}

}  // namespace
}  // namespace iowatt
