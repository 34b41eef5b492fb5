#include "core/units.h"

#include <doctest/doctest.h>

#include "core/random.h"
#include "tests/support/scratch.h"

namespace iowatt {
namespace {

using doctest::Contains;
using test::input_error;

TEST_CASE("quantities are read in the units that people write") {
  CHECK(parse_duration("1h30min") == 5400_s);
  CHECK(parse_duration("1.5 ms") == 1500_us);
  CHECK(parse_duration("2,5s") == 2500_ms);
  CHECK(parse_duration("7d") == 604'800_s);
  CHECK(parse_duration("0") == 0_s);
  CHECK(parse_bytes("1GB").value == 1'000'000'000);
  CHECK(parse_bytes("1GiB").value == 1'073'741'824);
  CHECK(parse_bytes("4K").value == 4096);
  CHECK(parse_bandwidth("1Gbit/s").value == 125e6);
  CHECK(parse_bandwidth("540 MB/s").value == 540e6);
  CHECK(parse_watts("50mW").value == doctest::Approx(0.05));
  CHECK(parse_joules("1.5kWh") == 5'400'000_J);
  CHECK(parse_share("30%").value == doctest::Approx(0.3));
  CHECK(parse_number("20_000") == 20'000);
}

TEST_CASE("a quantity that could mean two things is refused") {
  CHECK(input_error([] { parse_duration("10"); }).c_str() == Contains("needs a unit"));
  CHECK(input_error([] { parse_watts("5mw"); }).c_str() == Contains("unknown unit"));
  CHECK(input_error([] { parse_bandwidth("5mb/s"); }).c_str() == Contains("unknown unit"));
  CHECK(input_error([] { parse_number("1,234"); }).c_str() == Contains("decimal or thousands"));
  CHECK(input_error([] { parse_bytes("-1B"); }).c_str() == Contains("negative"));
  CHECK(input_error([] { parse_duration("100y"); }).c_str() == Contains("limit"));
  for (const char* text : {"", "nan", "inf", "1e999", "1.2.3", "s"}) {
    CHECK(!input_error([&] { parse_number(text); }).empty());
  }
}

TEST_CASE("the text of a time or a size reads back to the same value") {
  Random random(1);
  for (int i = 0; i < 2000; ++i) {
    const std::uint64_t amount = (random() >> (24 + random.below(40))) * (i % 2 == 0 ? 1000 : 1024);
    REQUIRE(parse_bytes(to_text(Bytes(amount))).value == amount);
    const Duration time(static_cast<std::int64_t>(amount));
    REQUIRE(parse_duration(to_text(time)) == time);
  }
}

TEST_CASE("power for a time is energy") {
  CHECK(100_W * 10_s == 1000_J);
  CHECK(1000_J / 4_s == 250_W);
  CHECK(Bytes(1'000'000) / Bandwidth(2e6) == 500_ms);
  CHECK(from_seconds(1e300) == never);
}

}  // namespace
}  // namespace iowatt
