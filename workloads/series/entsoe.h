#pragma once

#include "core/text/line_reader.h"
#include "workloads/series/series_spec.h"

namespace iowatt::series {

/// From the start of a file.
bool is_entsoe(std::string_view head);

/// The old or the new CSV export of the day-ahead prices on ENTSO-E's Transparency Platform.
Samples read_entsoe(LineReader& lines, const SeriesSpec& spec);

}  // namespace iowatt::series
