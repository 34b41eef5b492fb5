#pragma once

#include <span>

#include "workloads/series/series_spec.h"

namespace iowatt::series {

/// The series that some files hold, whatever their formats.
struct SeriesFiles {
  std::vector<Samples> series;  ///< By file, and then by id.
  double cpus = 0;              ///< Of the machine that iostat ran on.
};

/// `wanted` are the ids to keep of a long table; all when it is empty.
SeriesFiles read_series_files(const SeriesSpec& spec, bool of_cpu, std::span<const std::string_view> wanted);

}  // namespace iowatt::series
