#include "sim/results/figures/figures.h"

#include <algorithm>
#include <cmath>

#include "core/error.h"

namespace iowatt::results {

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

void set_latency(Figures& figures, const std::string& prefix, const Histogram& latencies) {
  figures.set(prefix + ".mean", to_microseconds(latencies.mean()));
  for (const auto& [name, share] :
       {std::pair{".p50", 0.5}, {".p90", 0.9}, {".p95", 0.95}, {".p99", 0.99}, {".p999", 0.999}}) {
    figures.set(prefix + name, to_microseconds(latencies.quantile(share)));
  }
  figures.set(prefix + ".max", to_microseconds(latencies.max()));
}

void set_io(Figures& figures, const io::IoTally& tally, const Histogram& latencies, Duration duration) {
  // Rates give fractions of requests, and the rounded counts must still add up.
  const double ended = std::round(tally.completed) + std::round(tally.failed);
  const double issued = tally.pending() < 0.5 ? ended : std::max(ended, std::round(tally.issued));
  figures.set_count("io.issued", issued);
  figures.set_count("io.completed", tally.completed);
  figures.set_count("io.failed", tally.failed);
  figures.set_count("io.pending", issued - ended);
  figures.set_count("io.reads", tally.reads);
  figures.set_count("io.writes", tally.writes);
  figures.set_count("io.bytes_read", tally.bytes_read);
  figures.set_count("io.bytes_written", tally.bytes_written);
  figures.set("io.iops", ratio(tally.completed, to_seconds(duration)));
  figures.set("io.bytes_per_s", ratio(tally.bytes(), to_seconds(duration)));
  set_latency(figures, "io.latency_us", latencies);
}

}  // namespace iowatt::results
