#pragma once

#include "core/text/line_reader.h"
#include "core/text/table.h"
#include "workloads/series/series_spec.h"

namespace iowatt::series {

/// The one series of a table: a value a line, a Bitbrains file, an export of ENTSO-E, or any times and values. Fails on
/// a table that holds several.
Samples read_table_samples(LineReader& lines, const SeriesSpec& spec, bool of_cpu);
/// The same for a short file with one small whole number on each line, and nothing for any other. Such files come by
/// the thousand, as PlanetLab's do, and this way is ten times as quick.
std::optional<Samples> read_bare_numbers(const LineReader& lines, const SeriesSpec& spec);

// The columns that the keys name, or else those that are meant beyond doubt.
std::size_t find_time_column(const Table& table, const SeriesSpec& spec);
std::size_t find_value_column(const Table& table, const SeriesSpec& spec, std::initializer_list<std::size_t> taken);

}  // namespace iowatt::series
