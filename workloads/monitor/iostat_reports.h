#pragma once

#include <map>
#include <string>
#include <vector>

#include "workloads/monitor/report_times.h"
#include "workloads/monitor/sysstat_figures.h"

namespace iowatt::monitor {

/// Gathers iostat's reports, whether they were text or JSON. Throws InputErrors that may lack a location.
class IostatReports {
public:
  /// The one that is being read.
  struct Open {
    std::optional<ReportTime> time;
    SysstatFigures cpu;
    std::map<std::string, SysstatFigures> disks;
  } open;

  double cpus = 0;

  /// iostat was started here, so the next report may hold the means since the machine booted.
  void restart() { restarted_ = true; }
  /// Ends the open report. With `iostat -z` one may be empty.
  void close();

  Capture capture(const std::string& file, const CaptureOptions& options) &&;

private:
  struct Report {
    bool first = false;
    std::optional<double> load;
    std::vector<std::pair<std::size_t, DiskSample>> disks;
  };

  /// The stretch of time that each report covers.
  std::vector<std::pair<Duration, Duration>> spans(const std::string& file, const CaptureOptions& options) const;

  std::vector<Report> reports_;
  std::vector<ReportTime> times_;
  std::vector<std::string> names_;
  std::map<std::string, std::size_t> index_of_;
  std::size_t values_ = 0;
  bool restarted_ = true;
  bool discards_ = false;
};

}  // namespace iowatt::monitor
