#include "workloads/analysis/trace_stats.h"

#include <algorithm>
#include <bit>

#include "core/strings.h"
#include "workloads/analysis/footprint.h"
#include "workloads/trace/merged_source.h"
#include "workloads/trace/replay/interval_source.h"
#include "workloads/trace/replay/store.h"

namespace iowatt::analysis {
namespace {

/// Regions that the footprints of one file keep together: 2 TiB are counted exactly.
constexpr std::size_t footprint_regions = 1 << 17;

/// Counts the requests of each second, from runs of them in order of time.
void count_per_second(WindowedAmount& counts, std::span<const Request> run) {
  while (!run.empty()) {
    const auto end = std::ranges::lower_bound(run, 1_s * (run[0].due.value / (1_s).value + 1), {}, &Request::due);
    const auto count = static_cast<std::size_t>(end - run.begin());
    counts.add(run[0].due, static_cast<double>(count));
    run = run.subspan(count);
  }
}

WindowedAmount::Summary over_whole_seconds(const WindowedAmount& counts, Duration first, Duration last) {
  return counts.over(1_s * (last.value / (1_s).value - first.value / (1_s).value + 1));
}

struct VolumeMeter {
  IoStats stats;
  bool selected = true;
  TouchedBlocks footprint;
  WindowedAmount per_second;
  std::array<std::uint64_t, 4> ends{~std::uint64_t{0}, ~std::uint64_t{0}, ~std::uint64_t{0}, ~std::uint64_t{0}};

  void add(std::span<const Request> run) {
    std::uint64_t sequential = 0;
    std::uint64_t unaligned_offsets = 0;
    std::uint64_t unaligned_sizes = 0;
    std::uint64_t extent = stats.extent.value;
    for (const Request& request : run) {
      const auto op = static_cast<std::size_t>(request.op);
      const std::uint64_t end = request.offset + request.size;
      ++stats.requests[op];
      stats.bytes[op] += request.size;
      extent = std::max(extent, end);
      if (request.op > Op::write) continue;
      ++stats.sizes[std::bit_width(std::max(request.size, 1U) - 1)];
      sequential += request.offset == ends[op] ? 1U : 0U;
      unaligned_offsets += request.offset % 4096 != 0 ? 1U : 0U;
      unaligned_sizes += request.size % 4096 != 0 ? 1U : 0U;
      ends[op] = end;
      footprint.add(request.offset, request.size);
    }
    stats.sequential += sequential;
    stats.unaligned_offsets += unaligned_offsets;
    stats.unaligned_sizes += unaligned_sizes;
    stats.extent = Bytes(extent);
    stats.first = std::min(stats.first, run.front().due);
    stats.last = run.back().due;
    count_per_second(per_second, run);
  }
};

void add_to_total(IoStats& total, const IoStats& volume) {
  for (std::size_t op = 0; op < 4; ++op) {
    total.requests[op] += volume.requests[op];
    total.bytes[op] += volume.bytes[op];
  }
  for (std::size_t i = 0; i < total.sizes.size(); ++i) total.sizes[i] += volume.sizes[i];
  total.sequential += volume.sequential;
  total.unaligned_offsets += volume.unaligned_offsets;
  total.unaligned_sizes += volume.unaligned_sizes;
  total.first = std::min(total.first, volume.first);
  total.last = std::max(total.last, volume.last);
  total.extent = std::max(total.extent, volume.extent);
  total.footprint += volume.footprint;
  total.footprint_exact &= volume.footprint_exact;
}

class MeasuringVisitor : public trace::TraceVisitor {
public:
  explicit MeasuringVisitor(const trace::TraceSpec& spec) : selection_(spec.selection), playback_(spec.playback) {}

  bool requests(const trace::TracePart& part, std::span<const Request> batch) override {
    const auto first = std::ranges::lower_bound(batch, selection_.from, {}, &Request::due);
    const auto end = std::ranges::lower_bound(batch, selection_.to.value_or(never), {}, &Request::due);
    std::span<const Request> rows(first, end);
    if (playback_.speed != 1 || playback_.shift != selection_.from) {
      played_.assign(first, end);
      for (Request& row : played_) row.due = timeline(never).due({}, row.due);
      rows = played_;
    }
    measure(part, rows);
    return end == batch.end();
  }

  void intervals(const trace::TracePart& part, std::vector<trace::VolumeRates> volumes) override {
    const trace::Timeline played = timeline(volumes.front().rows.back().end);
    if (played.period.value <= 0) return;
    measure(part, {});
    std::vector<std::unique_ptr<RequestSource>> sources;
    std::vector<std::uint32_t> tags;
    for (std::uint32_t tag = 0; tag < volumes.size(); ++tag) {
      if (!meters_[tag].selected) continue;
      if (volumes[tag].repeats && selection_.volumes.empty())
        warn(printable(part.file) +
             ": partitions and mapped devices repeat their disks' I/O, so a total counts it twice");
      const auto rows = std::make_shared<const std::vector<trace::RateInterval>>(std::move(volumes[tag].rows));
      sources.push_back(trace::open_interval_requests(rows, played, {.random = Random()}));
      tags.push_back(tag);
    }
    trace::MergedSource merged(std::move(sources));
    std::vector<Request> batch(4096);
    while (const std::size_t count = merged.read(batch)) {
      for (Request& request : std::span(batch).first(count)) request.tag = tags[request.tag];
      measure(part, std::span(batch).first(count));
    }
    for (const std::uint32_t tag : tags) {
      meters_[tag].stats.first = played.delay;
      meters_[tag].stats.last = played.due({}, played.from + played.period);
    }
  }

  void end(const trace::TracePart& part) override {
    std::ranges::sort(meters_, trace::in_natural_order, [](const VolumeMeter& meter) { return meter.stats.name; });
    for (VolumeMeter& meter : meters_) {
      if (meter.stats.first == never) continue;
      meter.stats.footprint = meter.footprint.bytes();
      meter.stats.footprint_exact = meter.footprint.exact();
      meter.stats.per_second = over_whole_seconds(meter.per_second, meter.stats.first, meter.stats.last);
      add_to_total(stats_.total, meter.stats);
      stats_.volumes.push_back(meter.stats);
    }
    stats_.total.per_second.reset();
    if (names_.empty())
      stats_.total.per_second = over_whole_seconds(per_second_, stats_.total.first, stats_.total.last);
    if (std::ranges::count(stats_.formats, part.format) == 0) stats_.formats.push_back(part.format);
    stats_.bad_rows += part.bad_rows;
    stats_.reordered_rows += part.reordered_rows;
    for (const auto& [what, count] : part.other_rows) stats_.other_rows += count;
    names_.insert(names_.end(), part.volumes.begin(), part.volumes.end());
    meters_.clear();
  }

  TraceStats take() {
    selection_.check_against(names_);
    if (stats_.volumes.empty()) throw InputError("no request of the trace lies between 'from' and 'to'");
    return std::move(stats_);
  }

private:
  trace::Timeline timeline(Duration end) const {
    return {.from = selection_.from,
            .period = std::min(end, selection_.to.value_or(never)) - selection_.from,
            .delay = playback_.shift,
            .speed = playback_.speed};
  }

  void measure(const trace::TracePart& part, std::span<const Request> rows) {
    for (std::size_t i = meters_.size(); i < part.volumes.size(); ++i) {
      meters_.push_back({{part.volumes[i], part.file}, selection_.takes(part.volumes[i])});
    }
    if (selection_.volumes.empty()) count_per_second(per_second_, rows);
    const std::size_t regions = std::max<std::size_t>(64, footprint_regions / meters_.size());
    for (std::size_t first = 0, end = 0; first < rows.size(); first = end) {
      while (end < rows.size() && end - first < 1024 && rows[end].tag == rows[first].tag) ++end;
      VolumeMeter& meter = meters_[rows[first].tag];
      if (!meter.selected) continue;
      meter.add(rows.subspan(first, end - first));
      meter.footprint.limit(regions);
      if (!selection_.volumes.empty()) count_per_second(per_second_, rows.subspan(first, end - first));
    }
  }

  const trace::TraceSelection& selection_;
  const trace::Playback& playback_;
  TraceStats stats_;
  std::vector<std::string> names_;
  std::vector<VolumeMeter> meters_;
  WindowedAmount per_second_;
  std::vector<Request> played_;
};

}  // namespace

TraceStats measure_trace(const trace::TraceSpec& spec) {
  MeasuringVisitor visitor(spec);
  trace::scan_trace(spec.files, spec.read, visitor);
  return visitor.take();
}

}  // namespace iowatt::analysis
