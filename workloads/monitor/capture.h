#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "core/text/line_reader.h"
#include "workloads/dating.h"
#include "workloads/samples.h"

namespace iowatt::monitor {

/// A disk's mean rates over a stretch of time. Arrays hold the figure for reads, then for writes.
struct DiskSample {
  Duration start;
  Duration end;
  std::array<double, 2> requests{};  ///< A second.
  std::array<double, 2> bytes{};     ///< A second.
};

struct DiskLog {
  std::string name;
  bool repeats = false;  ///< It is a partition or a mapped device, whose I/O another log of the capture has too.
  std::vector<DiskSample> samples;  ///< In order of time.
};

/// What a monitoring tool recorded: rates, and no requests.
struct Capture {
  std::string file;
  Duration start;
  Duration end;
  bool dated = false;  ///< Its times count from 1970.
  std::vector<DiskLog> disks;
  std::vector<Samples> loads;  ///< Of the CPU, for each machine or container.
  double cpus = 0;             ///< Of the one machine, where the file tells.
};

struct CaptureOptions {
  std::optional<Duration> interval;  ///< Between reports that have no time.
  bool keep_first_report = false;
  Dating dating;
};

enum class MonitorFormat { none, iostat, sadf, prometheus };

/// From the start of a file.
MonitorFormat monitor_format_of(std::string_view head);

/// As text or as JSON.
Capture read_iostat(LineReader& lines, const CaptureOptions& options);
Capture read_sadf(LineReader& lines, const CaptureOptions& options);

/// For each of a machine's devices, whether it only repeats the I/O of others among them.
std::vector<bool> repeating_devices(const std::vector<std::string>& names);

}  // namespace iowatt::monitor
