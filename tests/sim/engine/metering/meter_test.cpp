#include "sim/engine/metering/meter.h"

#include <doctest/doctest.h>

#include <string>

namespace iowatt::engine {
namespace {

class LetterMeter final : public Meter {
public:
  LetterMeter(Meters& meters, Stage stage, char letter, std::string& log)
      : Meter(meters, stage), letter_(letter), log_(log) {}

private:
  void settle() override { log_ += letter_; }

  char letter_;
  std::string& log_;
};

TEST_CASE("every meter is settled once an instant, by stage and then in the order of construction") {
  const auto io_model = io::make_io_model(scenario::Fidelity::fluid);
  Duration now = 1_s;
  std::string log;
  Meters meters(now, *io_model, [&] { log += '.'; });
  const LetterMeter last(meters, Meter::Stage::facility, 'd', log);
  const LetterMeter first(meters, Meter::Stage::time, 'a', log);
  const LetterMeter third(meters, Meter::Stage::streams, 'c', log);
  const LetterMeter second(meters, Meter::Stage::time, 'b', log);
  meters.read();
  meters.read();
  CHECK(log == "abcd.");
  now = 2_s;
  meters.read();
  meters.read_again();
  CHECK(log == "abcd.abcd.abcd.");
}

}  // namespace
}  // namespace iowatt::engine
