#include "core/params.h"

#include <doctest/doctest.h>

#include "tests/support/scratch.h"

namespace iowatt {
namespace {

struct Spindle {
  enum class Mode { fast, low_power } mode = Mode::fast;
  std::uint32_t rpm = 7200;
  std::optional<Duration> timeout;
  std::vector<Watts> powers;
};

const Params<Spindle>& spindle_params() {
  static const auto params = Params<Spindle>()
                                 .add("rpm", &Spindle::rpm, "Speed", between(3'600, 20'000))
                                 .add("idle_timeout", &Spindle::timeout, "Wait")
                                 .add("powers", &Spindle::powers, "Watts")
                                 .choice("mode", &Spindle::mode, "Mode", {"fast", "low-power"});
  return params;
}

Spindle spindle_of(const std::string& yaml) { return spindle_params().read(parse_yaml(yaml, "s.yaml")); }

std::string spindle_error(const std::string& yaml) {
  return test::input_error([&] { spindle_of(yaml); });
}

TEST_CASE("declared parameters are read, in any case, and written to read back") {
  const Spindle given = spindle_of("RPM: 5400\nidle-timeout: 2min\npowers: [1W, 500mW]\nmode: Low_Power");
  const Spindle spindle = spindle_of(to_yaml(spindle_params().write(given)));
  CHECK(spindle.rpm == 5400);
  CHECK(spindle.timeout == 120_s);
  CHECK(spindle.powers == std::vector{1_W, 0.5_W});
  CHECK(spindle.mode == Spindle::Mode::low_power);
  CHECK(spindle_of("").rpm == 7200);
}

TEST_CASE("a bad key or value is named with its line") {
  CHECK(spindle_error("mode: fast\nrmp: 1").starts_with("s.yaml:2: unknown key 'rmp'; did you mean 'rpm'?"));
  CHECK(spindle_error("mode: fast\nrpm: 10").starts_with("s.yaml:2:"));
  CHECK(spindle_error("rpm: 5400.5").starts_with("s.yaml:1:"));
  CHECK(spindle_error("idle_timeout: -1s").starts_with("s.yaml:1:"));
  CHECK(spindle_error("rpm: 5400\nRPM: 7200").c_str() == doctest::Contains("twice"));
}

TEST_CASE("YAML pasted from a page reads like typed YAML, and its values stay as they are") {
  const Node file = parse_yaml("```yaml\na:\n\u00a0\u00a0-\u00a0b:\u00a0x\u00a0y\n```\n", "s.yaml");
  CHECK(file.find("a")->items.at(0).find("b")->text == "x\u00a0y");
}

TEST_CASE("merge keys give way to a map's own") {
  const Node file = parse_yaml("a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}", "s.yaml");
  CHECK(file.find("b")->find("x")->text == "1");
  CHECK(file.find("b")->find("y")->text == "3");
}

}  // namespace
}  // namespace iowatt
