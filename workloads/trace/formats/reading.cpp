// Takes each file to the reader of its format.
#include <map>

#include "workloads/monitor/prometheus.h"
#include "workloads/trace/formats/blktrace.h"
#include "workloads/trace/formats/monitored_rates.h"

namespace iowatt::trace {
namespace {

/// Most files are a part each. But blktrace writes a file for each CPU, and Prometheus answers for a metric at a time,
/// so those are gathered until all files have been read.
class TraceReading {
public:
  TraceReading(const ReadOptions& options, TraceVisitor& visitor) : options_(options), visitor_(visitor) {}

  void read(const std::string& name, ByteSource& bytes) {
    PeekedSource peeked(bytes);
    if (options_.format == "blktrace" || (options_.format.empty() && is_blktrace(name, peeked.head())))
      return captures_.try_emplace(blktrace_capture_of(name), options_).first->second.read(name, peeked);
    LineReader lines(name, peeked);
    if (scan_ && scan_->left()) return;
    const TraceFormat& format = choose_format(lines, options_);
    if (format.name == "prometheus") return answers_.read(lines);
    add_part(name, format.name, [&] { format.read(format, lines, *scan_); });
  }

  void finish() {
    for (auto& capture : captures_)
      add_part(capture.first, "blktrace", [&] { capture.second.play(capture.first, *scan_); });
    if (!answers_.series.empty())
      add_part(answers_.file, "prometheus",
               [&] { add_capture(monitor::prometheus_disks(answers_, options_.request_size), *scan_); });
    if (scan_) scan_->finish();
  }

private:
  template <class Fill>
  void add_part(const std::string& file, std::string_view format, const Fill& fill) {
    if (!scan_) scan_.emplace(options_, visitor_);
    scan_->begin(file, format);
    fill();
    if (options_.join) return;
    scan_->finish();
    scan_.reset();
  }

  const ReadOptions& options_;
  TraceVisitor& visitor_;
  std::optional<TraceScan> scan_;
  std::map<std::string, BlktraceCapture> captures_;
  monitor::PrometheusAnswers answers_;
};

}  // namespace

void scan_trace(std::span<const std::string> files, const ReadOptions& options, TraceVisitor& visitor) {
  TraceReading reading(options, visitor);
  for (const std::string& file : files)
    for_each_member(file, [&](const std::string& name, ByteSource& bytes) { reading.read(name, bytes); });
  reading.finish();
}

void scan_trace(const std::string& name, ByteSource& bytes, const ReadOptions& options, TraceVisitor& visitor) {
  TraceReading reading(options, visitor);
  for_each_member(name, bytes, [&](const std::string& member, ByteSource& content) { reading.read(member, content); });
  reading.finish();
}

}  // namespace iowatt::trace
