#pragma once

#include <optional>
#include <string>
#include <vector>

#include "workloads/dating.h"
#include "workloads/samples.h"

namespace iowatt::series {

enum class SeriesFormat { detect, planetlab, bitbrains, table, iostat, sadf, prometheus, entsoe, azure, alibaba };

/// The keys of a `{trace: ...}` map.
struct SeriesSpec {
  std::vector<std::string> files;
  SeriesFormat format = SeriesFormat::detect;
  std::optional<Duration> interval;
  bool interpolate = false;
  bool loop = false;
  std::string column;
  std::string time_column;
  std::string id_column;
  std::vector<std::string> ids;
  std::optional<Duration> time_unit;
  CpuUnit unit = CpuUnit::detect;
  double scale = 1;
  std::optional<Share> fallback;
  bool keep_first_report = false;
  Dating dating;
  Duration from;
  std::optional<Duration> to;
  Duration shift;
  double speed = 1;
};

const Params<SeriesSpec>& series_spec_params();

}  // namespace iowatt::series
