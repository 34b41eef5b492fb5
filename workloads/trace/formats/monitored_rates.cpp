#include "workloads/trace/formats/monitored_rates.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/limits.h"
#include "core/strings.h"

namespace iowatt::trace {
namespace {

IoRates rates_of(const monitor::DiskSample& sample, Share sequential) {
  const double iops = sample.requests[0] + sample.requests[1];
  const auto size = [&](std::size_t side) {
    const double mean = sample.requests[side] > 0 ? sample.bytes[side] / sample.requests[side] : 0;
    return std::min(mean, static_cast<double>(limits::request_bytes));
  };
  return {iops, sample.requests[0] / iops, sequential.value, size(0), size(1)};
}

template <monitor::Capture (*Read)(LineReader&, const monitor::CaptureOptions&)>
void read_capture(const TraceFormat& /*format*/, LineReader& lines, TraceScan& scan) {
  const ReadOptions& options = scan.options();
  const auto interval = options.interval_given ? std::optional(options.interval) : std::nullopt;
  add_capture(Read(lines, {interval, options.keep_first_report, options.dating}), scan);
}

}  // namespace

void add_capture(const monitor::Capture& capture, TraceScan& scan) {
  if (capture.disks.empty()) throw InputError({capture.file}, "it has no figures of disks: record or export with -d");
  std::vector<VolumeRates> volumes;
  for (const monitor::DiskLog& disk : capture.disks) {
    VolumeRates& volume = volumes.emplace_back(VolumeRates{disk.name, disk.repeats});
    for (const monitor::DiskSample& sample : disk.samples) {
      const double iops = sample.requests[0] + sample.requests[1];
      if (!(iops <= 2e9))
        throw InputError({capture.file}, quoted(disk.name) + " is over the limit of 1e9 requests a second");
      if (iops > 0) {
        volume.rows.push_back({sample.start - capture.start, sample.end - capture.start,
                               rates_of(sample, scan.options().sequential_share), true});
      }
    }
  }
  scan.add_intervals(std::move(volumes), capture.end - capture.start,
                     capture.dated ? std::optional(capture.start) : std::nullopt);
}

TraceFormat iostat_format() {
  return {"iostat", "iostat -x, as text or JSON: each device's rates as I/O, its CPU figures as a series", nullptr,
          read_capture<monitor::read_iostat>};
}

TraceFormat sadf_format() {
  return {"sadf", "sadf -d: each device's rates as I/O, its CPU figures as a series", nullptr,
          read_capture<monitor::read_sadf>};
}

}  // namespace iowatt::trace
