#include "sim/results/figures/figures.h"

#include <algorithm>
#include <cmath>

#include "core/error.h"
#include "sim/results/figures/figure_list.h"

namespace iowatt::results {
namespace {

/// Requests' latencies. Rates give fractions of requests, which a histogram rounds, so the mean comes apart from it.
struct Latencies {
  const Histogram& all;
  Duration mean;
};

const FigureList<Latencies>& latency_figure_list() {
  const auto quantile = [](double share) {
    return [share](const Latencies& latencies) { return to_microseconds(latencies.all.quantile(share)); };
  };
  static const auto list = FigureList<Latencies>()
                               .add("mean", "Mean latency of the completed requests",
                                    [](const Latencies& latencies) { return to_microseconds(latencies.mean); })
                               .add("p50", "Their median latency. Percentiles are exact to 1%", quantile(0.5))
                               .add("p90", "The latency that 90% of them kept within", quantile(0.9))
                               .add("p95", "The latency that 95% of them kept within", quantile(0.95))
                               .add("p99", "The latency that 99% of them kept within", quantile(0.99))
                               .add("p999", "The latency that 99.9% of them kept within", quantile(0.999))
                               .add("max", "The longest latency", [](const Latencies& latencies) {
                                 return to_microseconds(std::max(latencies.all.max(), latencies.mean));
                               });
  return list;
}

// Rates give fractions of requests, and the rounded counts must still add up.
double whole_ended(const io::IoTally& tally) { return std::round(tally.completed) + std::round(tally.failed); }
double whole_issued(const io::IoTally& tally) {
  return tally.pending() < 0.5 ? whole_ended(tally) : std::max(whole_ended(tally), std::round(tally.issued));
}

}  // namespace

void Figures::set(std::string path, double value, bool whole) {
  if (!std::isfinite(value)) throw RunError("the result " + path + " is not a finite number");
  Figure figure{std::move(path), whole ? std::round(value) : value, whole};
  const auto found =
      std::find_if(figures_.begin(), figures_.end(), [&](const Figure& f) { return f.path == figure.path; });
  (found == figures_.end() ? figures_.emplace_back() : *found) = std::move(figure);
}

std::optional<double> Figures::find(std::string_view path) const {
  const auto found = std::find_if(figures_.begin(), figures_.end(), [&](const Figure& f) { return f.path == path; });
  return found == figures_.end() ? std::nullopt : std::optional(found->value);
}

const FigureList<IoTotals>& io_figure_list() {
  static const auto list =
      FigureList<IoTotals>()
          .count("issued",
                 "Requests that guests made: completed, failed and pending together. Images, probes and copies are "
                 "counted apart",
                 [](const IoTotals& io) { return whole_issued(io.tally); })
          .count("completed", "Requests that were served", [](const IoTotals& io) { return io.tally.completed; })
          .count("failed", "Requests that were lost to a failure", [](const IoTotals& io) { return io.tally.failed; })
          .count("pending", "Requests that were still waiting or in service at the end",
                 [](const IoTotals& io) { return whole_issued(io.tally) - whole_ended(io.tally); })
          .count("reads", "Completed reads", [](const IoTotals& io) { return io.tally.reads; })
          .count("writes", "Completed writes", [](const IoTotals& io) { return io.tally.writes; })
          .count("bytes_read", "Bytes of the completed reads", [](const IoTotals& io) { return io.tally.bytes_read; })
          .count("bytes_written", "Bytes of the completed writes",
                 [](const IoTotals& io) { return io.tally.bytes_written; })
          .add("iops", "Completed requests a second",
               [](const IoTotals& io) { return ratio(io.tally.completed, to_seconds(io.duration)); })
          .add("bytes_per_s", "Throughput, of reads and writes together",
               [](const IoTotals& io) { return ratio(io.tally.bytes(), to_seconds(io.duration)); })
          .include("latency_us.", latency_figure_list(), [](const IoTotals& io) {
            return Latencies{io.latencies,
                             Duration(static_cast<std::int64_t>(ratio(io.tally.latency_ns, io.tally.completed)))};
          });
  return list;
}

void set_latency(Figures& figures, const std::string& prefix, const Histogram& latencies) {
  latency_figure_list().set(figures, {latencies, latencies.mean()}, prefix + ".");
}

void set_io(Figures& figures, const io::IoTally& tally, const Histogram& latencies, Duration duration) {
  io_figure_list().set(figures, {tally, latencies, duration}, "io.");
}

}  // namespace iowatt::results
