#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/node.h"
#include "core/units.h"

namespace iowatt::fio {

/// What fio measured in one direction. A latency that the file lacks is 0.
struct FioDirection {
  double iops = 0;
  Bandwidth bandwidth;
  Duration mean_latency;
  Duration p99_latency;
};

/// One measurement: the jobs that fio ran at the same time on one machine.
struct FioResult {
  std::string file;
  std::string name;  ///< Of its first job.
  /// For each distinct job, a map of its options over the global ones, corrected with a warning
  /// where the figures contradict them. Results from before fio recorded options get rw, bs and iodepth from those.
  std::vector<Node> jobs;
  FioDirection read;
  FioDirection write;
  double user_cpu = 0;  ///< As a share of one core, summed over the jobs.
  double system_cpu = 0;

  double iops() const { return read.iops + write.iops; }
};

/// Whether a text holds fio's JSON, with or without notes above it.
bool is_fio_json(std::string_view text);

/// The output of `fio --output-format=json`, from version 2.1 on. Several outputs may follow one another.
std::vector<FioResult> parse_fio_results(std::string_view text, const std::string& file);
std::vector<FioResult> read_fio_results(const std::string& path);

}  // namespace iowatt::fio
