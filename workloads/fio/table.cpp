#include "workloads/fio/table.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "core/files/files.h"
#include "core/files/input.h"
#include "core/limits.h"
#include "core/strings.h"
#include "core/text/line_reader.h"
#include "workloads/fio/results.h"

namespace iowatt::fio {
namespace {

double fio_option_number(const Node& job, std::string_view key, double fallback) {
  const Node* option = job.find(key);
  if (option == nullptr) return fallback;
  return located(option->where, [&] { return parse_number(split(option->text, ',').front()); });
}

std::vector<std::string> fio_table_cells(const FioResult& result) {
  double depth = 0;
  double random = 0;
  for (const Node& job : result.jobs) {
    const Node* pattern = job.find("rw") != nullptr ? job.find("rw") : job.find("readwrite");
    const double job_depth = fio_option_number(job, "iodepth", 1) * fio_option_number(job, "numjobs", 1);
    depth += job_depth;
    if (pattern != nullptr && pattern->text.starts_with("rand"))
      random += job_depth * fio_option_number(job, "percentage_random", 100);
  }
  const double sectors = std::round((result.read.bandwidth + result.write.bandwidth).value / result.iops() / 512);
  const std::filesystem::path folder = std::filesystem::absolute(result.file).lexically_normal().parent_path();
  std::vector<std::string> cells = {folder.filename().string()};
  for (const double value : {depth > 0 ? random / depth : 0, std::round(100 * result.write.iops / result.iops()),
                             sectors / 2, depth, result.iops(), result.user_cpu + result.system_cpu,
                             to_microseconds(result.read.mean_latency), to_microseconds(result.write.mean_latency),
                             to_microseconds(result.read.p99_latency), to_microseconds(result.write.p99_latency)}) {
    cells.push_back(fmt::format("{}", value));
  }
  return cells;
}

/// Those of its sub-folders too.
std::vector<std::string> fio_files_below(const std::string& pattern) {
  std::error_code error;
  if (!std::filesystem::is_directory(pattern, error)) return expand_glob(pattern);
  std::vector<std::string> files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(pattern, error)) {
    if (!entry.is_regular_file(error)) continue;
    if (entry.file_size(error) <= limits::fio_result_bytes && names_fio_results(entry.path().string())) {
      files.push_back(entry.path().string());
    } else {
      warn(fmt::format("{} is not fio's JSON, and is left out", printable(entry.path().string())));
    }
  }
  if (files.empty())
    throw InputError({pattern}, "the folder holds no results of fio: write them with fio --output-format=json");
  std::ranges::sort(files);
  return files;
}

}  // namespace

bool names_fio_results(const std::string& path) {
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) return true;
  if (!std::filesystem::is_regular_file(path, error)) return path.find_first_of("*?[") != std::string::npos;
  bool found = false;
  try {
    for_each_member(path, [&](const std::string& name, ByteSource& bytes) {
      LineReader lines(name, bytes);
      for (const std::string_view line : lines.sample(200))
        found |= line.find("\"fio version\"") != std::string_view::npos;
    });
  } catch (const InputError&) {
    return false;  // Whoever reads it as something else says what is wrong.
  }
  return found;
}

Table read_fio_table(const std::vector<std::string>& paths) {
  Table table{.file = paths.front(),
              .columns = {"device", "percentage_random", "rwmixwrite", "bs_kib", "iodepth", "iops", "cpu_load",
                          "read_lat_us", "write_lat_us", "read_p99_us", "write_p99_us"},
              .has_header = true,
              .decimal_mark = DecimalMark::point};
  for (const std::string& path : paths) {
    for (const std::string& file : fio_files_below(path)) {
      for (const FioResult& result : read_fio_results(file)) table.rows.push_back({0, fio_table_cells(result)});
    }
  }
  return table;
}

std::vector<std::string> fio_table_features(const Table& table) {
  const auto names_a_kind = [](const Table::Row& row) {
    return equal_ignoring_case(row.cells[0], "hdd") || equal_ignoring_case(row.cells[0], "ssd");
  };
  std::vector<std::string> features;
  for (const std::string name : {"device", "percentage_random", "rwmixwrite", "bs_kib"}) {
    const std::size_t column = table.column(name);
    const bool varies = std::ranges::any_of(
        table.rows, [&](const Table::Row& row) { return row.cells[column] != table.rows[0].cells[column]; });
    if (varies && (name != "device" || std::ranges::all_of(table.rows, names_a_kind))) features.push_back(name);
  }
  features.emplace_back("iops");
  return features;
}

}  // namespace iowatt::fio
