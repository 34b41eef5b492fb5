#pragma once

#include <optional>
#include <string>
#include <vector>

#include "devices/drive_model.h"
#include "workloads/fio/jobs.h"
#include "workloads/fio/results.h"

namespace iowatt::calibration {

/// What fio measured on a real drive, with the jobs to repeat it on a simulated one.
struct FioMeasurement {
  std::string label;
  std::vector<fio::FioJob> jobs;  ///< Without an end. None for a drive that was left idle.
  double depth = 0;               ///< Over all jobs.
  double mean_size = 0;
  double span = 0;          ///< Of the addresses, as a share of the drive.
  bool sequential = false;  ///< One job, that never seeks.
  fio::FioDirection read;
  fio::FioDirection write;
  double cpu = 0;           ///< That each job took, as a share of a core; 0 when unknown.
  Bytes total_bytes;        ///< After which the real run ended; 0 when it ran for a time.
  bool has_iops = true;     ///< Otherwise the rates in `read` and `write` are guesses, which only set a run's length.
  double offered_iops = 0;  ///< Of Poisson arrivals; 0 when the jobs ran as fast as they could.
  Watts power;              ///< Of the drive; 0 when it was not metered.
  Node drive_keys = Node::map();  ///< What was set for this measurement alone: state and power_state.

  double iops() const { return read.iops + write.iops; }
  bool idle() const { return jobs.empty(); }
  bool has_latency() const {
    return read.mean_latency + read.p99_latency + write.mean_latency + write.p99_latency > Duration();
  }
  std::uint32_t power_state() const;
};

/// Adds a job, from a map of fio's options, and what follows from it: the label, the depth, the size and the span.
void add_measured_job(FioMeasurement& measurement, Node options, const DriveSheet& drive);

/// What a data sheet lets one expect of the measurement's jobs.
double rated_iops(const FioMeasurement& measurement, bool reads, const DriveSheet& sheet);

/// How to read a table, whose rows say less than fio's JSON does.
struct TableDefaults {
  std::optional<std::string> device;  ///< The rows to take, by their `device`; else those named for the drive's kind.
  std::optional<Node> size;           ///< fio's `size`, when there is no such column; else 200m.
};

/// From files of fio's JSON, folders of them, or tables with columns for fio's options and for what was measured.
std::vector<FioMeasurement> read_measurements(const std::vector<std::string>& paths, const DriveSheet& drive,
                                              const TableDefaults& defaults);

struct Simulated {
  fio::FioDirection read;
  fio::FioDirection write;
  Watts power;

  double iops() const { return read.iops + write.iops; }
};

/// Repeats a measurement for about `requests` requests, after a warm-up that fills the drive's write buffer. One with
/// an offered load gets eight times as many, as it is about tails.
Simulated simulate(const FioMeasurement& measurement, const std::shared_ptr<const DriveModel>& drive, double requests);

}  // namespace iowatt::calibration
