#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "workloads/fio/results.h"

namespace iowatt::fio {

/// An entry of fio's JSON, as it stands there: a job, a clone of one, or under group_reporting a whole group.
struct FioEntry {
  std::string name;
  std::string host;  ///< Of a client.
  double group = 0;
  Node options;  ///< Over the global ones. fio keeps only the last [global], and no option that has no value.
  FioDirection read;
  FioDirection write;
  FioDirection mixed;  ///< Both, under unified_rw_reporting.
  bool trims = false;
  double runtime_ms = 0;
  double threads_runtime_ms = 0;  ///< Summed over its threads; 0 in old versions.
  double start_ms = 0;            ///< Since 1970; 0 in old versions.
  double elapsed_s = 0;           ///< Of all of fio's run, rounded up.
  /// The least depth of the bin that most requests were issued in: 1, 2, 4... 64.
  std::optional<double> usual_depth;
  double user_cpu = 0;  ///< As a share of one core, for each thread.
  double system_cpu = 0;

  double iops() const { return read.iops + write.iops; }
};

/// The entries of each of fio's runs in a text. Of the reports that --status-interval gives of one run, the last.
std::vector<std::vector<FioEntry>> parse_fio_entries(std::string_view text, const std::string& file);

}  // namespace iowatt::fio
