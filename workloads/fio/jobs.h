#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "workloads/generator/job.h"
#include "workloads/workload.h"

namespace iowatt::fio {

/// A job of fio, with its options read as fio reads them.
struct FioJob {
  std::string name;
  std::shared_ptr<const Workload> workload;
  /// The same workload with another runtime.
  std::function<std::shared_ptr<const Workload>(Duration runtime)> lasting;
  std::uint32_t clones = 1;
  std::string filename;  ///< Jobs that name the same file share their addresses; without one, each clone has its own.
  Bytes file_size;       ///< 0 for the whole drive.
  generator::VolumePart offset_increment;  ///< A share is of the drive.
  Duration start_delay;
  Duration ramp_time;      ///< On top of the workload's runtime.
  bool stonewall = false;  ///< It starts when all the jobs before it have ended.
  bool exit_all = false;   ///< The jobs of its group end with the first of them.
};

/// From a map of fio's options. Those that mean nothing to a simulated drive are noted once; those that would
/// change the result and are not simulated fail, as do unknown ones. `quiet` is for a job that fio has measured:
/// nothing is noted, the mix is taken as it is written, and what only ends a job early is passed over.
FioJob read_fio_job(const Node& options, bool quiet = false);

/// The jobs of a job file, each a map of its options over the global ones above it, with its section as `name`.
std::vector<Node> parse_fio_job_file(std::string_view text, const std::string& file);

struct FioOption {
  std::string name;
  std::string help;  ///< Empty for an alias, and for an option that has no effect.
  bool is_flag = false;
};

/// Every option that `read_fio_job` knows.
std::vector<FioOption> fio_options();

/// The name by which `read_fio_job` goes for an option: "bs" for "blocksize".
std::string canonical_fio_option(std::string_view name);

}  // namespace iowatt::fio
