#pragma once

#include <optional>
#include <string>
#include <vector>

#include "devices/drive_model.h"
#include "workloads/fio/jobs.h"
#include "workloads/fio/results.h"

namespace iowatt {

/// What fio measured on a real drive, with the jobs to repeat it on a simulated one.
struct FioMeasurement {
  std::string label;
  std::vector<FioJob> jobs;  ///< Without an end.
  double depth = 0;          ///< Over all jobs.
  double mean_size = 0;
  double span = 0;          ///< Of the addresses, as a share of the drive.
  bool sequential = false;  ///< One job, that never seeks.
  FioDirection read;
  FioDirection write;
  double cpu = 0;     ///< That each job took, as a share of a core; 0 when unknown.
  Bytes total_bytes;  ///< After which the real run ended; 0 when it ran for a time.

  double iops() const { return read.iops + write.iops; }
};

/// How to read a table, whose rows say less than fio's JSON does.
struct TableDefaults {
  std::optional<std::string> device;  ///< The rows to take, by their `device`; else those named for the drive's kind.
  std::optional<Node> size;           ///< fio's `size`, when there is no such column; else 200m.
};

/// From files of fio's JSON, folders of them, or tables with a column `iops` and columns named for fio's options.
std::vector<FioMeasurement> read_measurements(const std::vector<std::string>& paths, const DriveSheet& drive,
                                              const TableDefaults& defaults);

struct Simulated {
  FioDirection read;
  FioDirection write;

  double iops() const { return read.iops + write.iops; }
};

/// Repeats a measurement for about `requests` requests, after a warm-up that fills the drive's write buffer.
Simulated simulate(const FioMeasurement& measurement, const std::shared_ptr<const DriveModel>& drive, double requests);

}  // namespace iowatt
