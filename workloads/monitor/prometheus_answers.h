#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/text/line_reader.h"
#include "core/units.h"

namespace iowatt::monitor {

/// The series of some answers to Prometheus' query_range. One series may be spread over several answers.
struct PrometheusAnswers {
  using Labels = std::map<std::string, std::string, std::less<>>;
  struct Point {
    Duration time;
    double value = 0;
  };

  std::string file;                             ///< The first.
  std::map<Labels, std::vector<Point>> series;  ///< Their points are in order, and finite.
  std::size_t points = 0;

  void read(LineReader& lines);
};

}  // namespace iowatt::monitor
