#include "workloads/series/series.h"

#include <doctest/doctest.h>

#include "core/node.h"
#include "tests/support/scratch.h"

namespace iowatt {
namespace {

series::Series series_of(const std::string& text, const std::string& keys = "",
                         series::SeriesKind kind = series::SeriesKind::cpu) {
  const test::Scratch scratch;
  const Node map = parse_yaml("{trace: " + scratch.write("s.txt", text) + ", " + keys + "}", "s.yaml");
  return series::load_series(map, kind)->series.at(0);
}

TEST_CASE("a PlanetLab file is a percentage for each 300 s") {
  const series::Series series = series_of("10\n30\n50\n");
  CHECK(series.length == 900_s);
  CHECK(series.at(299_s) == 0.1);
  CHECK(series.mean(150_s, 600_s) == doctest::Approx((150 * 0.1 + 300 * 0.3) / 450));
  CHECK(series.at(5000_s) == 0.5);
}

TEST_CASE("a series is interpolated, looped, cut, shifted and sped up") {
  CHECK(series_of("10\n30\n", "interpolate: true").at(75_s) == doctest::Approx(0.15));
  CHECK(series_of("10\n30\n", "loop: true").mean(300_s, 1800_s) == doctest::Approx((3 * 0.3 + 2 * 0.1) / 5));
  const series::Series cut = series_of("10\n30\n50\n70\n", "from: 300s, to: 900s, speed: 2, shift: 1min");
  CHECK(cut.at(209_s) == 0.3);
  CHECK(cut.at(210_s) == 0.5);
  CHECK(cut.length == 360_s);
}

TEST_CASE("a table of dates is put in order of time") {
  const series::Series series = series_of("time;gCO2\n2024-01-01T01:00;20,5\n2024-01-01T00:00;-3\n2024-01-01T02:00;7\n",
                                          "", series::SeriesKind::carbon);
  CHECK(series.times == std::vector{0_s, 3600_s, 7200_s});
  CHECK(series.values == std::vector{-3.0, 20.5, 7.0});
}

TEST_CASE("Bitbrains' times are seconds, whatever the header says, and its load stops at 100%") {
  const series::Series series = series_of(
      "Timestamp [ms];\tCPU usage [%];\tDisk read throughput [KB/s];\tDisk write throughput [KB/s]\n"
      "1376314846;\t5.0;\t0;\t0\n1376315146;\t9.0;\t0;\t0\n1376315146;\t104.0;\t0;\t0\n");
  CHECK(series.times == std::vector{0_s, 300_s});
  CHECK(series.values == std::vector{0.05, 1.0});
}

TEST_CASE("a spreadsheet's dates are not taken for seconds") {
  const std::string text = "time,load\n45304.0,10\n45304.25,20\n";
  CHECK(test::input_error([&] { series_of(text); }).c_str() == doctest::Contains("time_unit: day"));
  CHECK(series_of(text, "time_unit: day").times.back() == 21'600_s);
}

TEST_CASE("loads that could be shares or percentages need their unit") {
  CHECK(test::input_error([] { series_of("0.5\n0.25\n"); }).c_str() == doctest::Contains("unit: share"));
  CHECK(series_of("0.5\n0.25\n", "unit: share").at(0_s) == 0.5);
  CHECK(series_of("97,5\n3,25\n").at(0_s) == 0.975);
}

}  // namespace
}  // namespace iowatt
