#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "core/ratio.h"
#include "devices/drive_counters.h"
#include "sim/io/io_model.h"

namespace iowatt::io {

/// One stream of a run on a single drive.
struct DriveJob {
  std::string name;
  std::shared_ptr<const Workload> workload;
  StreamContext context;  ///< Its volume size must be set.
  Bytes base;             ///< Where its volume starts on the drive. Volumes may overlap.
  Duration start;
  Fit fit = Fit::error;
};

/// An interval of a time series.
struct DriveWindow {
  Duration from;
  Duration to;
  std::vector<IoTally> jobs;
  DriveCounters drive;  ///< In this interval; the states are those at its end.
};

/// Streams on one drive, with no host and no SimGrid. Any number may run in a process, on any threads.
struct DriveRun {
  std::shared_ptr<const DriveModel> drive;
  std::vector<DriveJob> jobs;
  scenario::Fidelity fidelity = scenario::Fidelity::request;
  Random random;
  Duration warm_up;                 ///< Left out of the outcome.
  Duration duration = never;        ///< With the warm-up. It ends sooner once every job has ended.
  bool by_direction = false;        ///< Fills the outcome's latencies of reads and of writes.
  std::size_t recent_requests = 0;  ///< How many of each job's last requests the outcome holds.
  Duration window = 1_s;
  std::function<void(const DriveWindow&)> on_window;
};

struct JobOutcome {
  IoTally tally;
  Duration elapsed;                     ///< From its start, or the end of the warm-up, to its end.
  Histogram latencies;                  ///< Empty at fluid fidelity.
  std::vector<Histogram> by_direction;  ///< Of reads, then of writes.
  std::vector<Request> recent;
};

struct DriveOutcome {
  Duration duration;  ///< Without the warm-up.
  std::vector<JobOutcome> jobs;
  IoTally total;
  Histogram latencies;
  DriveCounters drive;
  bool saturated = false;
};

/// Fails when a job does not fit its volume or the drive, or when nothing would end the run.
DriveOutcome run_on_drive(const DriveRun& run);

}  // namespace iowatt::io
