#pragma once

#include <string>
#include <vector>

#include "core/text/table.h"

namespace iowatt::fio {

/// Whether `path` is a folder, or a file of fio's JSON.
bool names_fio_results(const std::string& path);

/// A row for each measurement in files, globs or folders of fio's JSON. The columns are device (the name of the folder
/// that holds the file), percentage_random, rwmixwrite, bs_kib, iodepth, iops, cpu_load (in cores), read_lat_us,
/// write_lat_us, read_p99_us and write_p99_us.
Table read_fio_table(const std::vector<std::string>& paths);

/// The columns of such a table that describe the I/O and differ between its rows. `device` counts when it tells "hdd"
/// from "ssd".
std::vector<std::string> fio_table_features(const Table& table);

}  // namespace iowatt::fio
