#include "workloads/analysis/trace_stats.h"

#include <fmt/core.h>

#include "core/strings.h"
#include "core/text/fields.h"
#include "core/text/text_table.h"
#include "sim/results/figures/json.h"
#include "tools/cli/trace_arguments.h"

namespace iowatt::cli {
namespace {

double quotient(std::uint64_t part, std::uint64_t whole) {
  return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

std::uint64_t transfers_of(const analysis::IoStats& stats) { return stats.requests[0] + stats.requests[1]; }

double mean_iops_of(const analysis::IoStats& stats) {
  return stats.duration().value == 0 ? 0 : static_cast<double>(stats.count()) / to_seconds(stats.duration());
}

void add_io_stats(results::Json& json, const analysis::IoStats& stats) {
  const std::uint64_t transfers = transfers_of(stats);
  json["requests"] = stats.count();
  json["reads"] = stats.requests[0];
  json["writes"] = stats.requests[1];
  json["trims"] = stats.requests[2];
  json["flushes"] = stats.requests[3];
  json["bytes_read"] = stats.bytes[0];
  json["bytes_written"] = stats.bytes[1];
  json["bytes_trimmed"] = stats.bytes[2];
  json["duration_s"] = to_seconds(stats.duration());
  json["iops"] = mean_iops_of(stats);
  json["read_share"] = quotient(stats.requests[0], transfers);
  json["sequential_share"] = quotient(stats.sequential, transfers);
  json["unaligned_offset_share"] = quotient(stats.unaligned_offsets, transfers);
  json["unaligned_size_share"] = quotient(stats.unaligned_sizes, transfers);
  json["mean_size_bytes"] = quotient(stats.bytes[0] + stats.bytes[1], transfers);
  json["mean_read_bytes"] = quotient(stats.bytes[0], stats.requests[0]);
  json["mean_write_bytes"] = quotient(stats.bytes[1], stats.requests[1]);
  results::Json& sizes = json["requests_by_size_up_to"] = results::Json::object();
  for (std::size_t i = 0; i < stats.sizes.size(); ++i) {
    if (stats.sizes[i] > 0) sizes[std::to_string(std::uint64_t{1} << i)] = stats.sizes[i];
  }
  json["extent_bytes"] = stats.extent.value;
  json["footprint_bytes"] = stats.footprint.value;
  json["footprint_exact"] = stats.footprint_exact;
  if (!stats.per_second || stats.per_second->mean == 0) return;
  json["peak_iops"] = stats.per_second->peak;
  json["burstiness"] = {{"peak_to_mean", stats.per_second->peak / stats.per_second->mean},
                        {"variation", stats.per_second->deviation / stats.per_second->mean}};
}

results::Json trace_stats_json(const analysis::TraceStats& stats) {
  results::Json json = {{"format", join(stats.formats, ",")}, {"volumes", stats.volumes.size()}};
  add_io_stats(json, stats.total);
  json["bad_rows"] = stats.bad_rows;
  json["reordered_rows"] = stats.reordered_rows;
  json["other_rows"] = stats.other_rows;
  for (const analysis::IoStats& volume : stats.volumes) {
    results::Json entry = {{"name", volume.name}, {"file", volume.file}};
    add_io_stats(entry, volume);
    json["per_volume"].push_back(std::move(entry));
  }
  return json;
}

std::vector<std::string> trace_stats_row(const std::string& name, const analysis::IoStats& stats) {
  const std::uint64_t transfers = transfers_of(stats);
  const auto percent = [&](std::uint64_t part) { return fmt::format("{:.1f}%", 100 * quotient(part, transfers)); };
  return {name,
          std::to_string(stats.count()),
          percent(stats.requests[0]),
          rounded(Bytes(stats.bytes[0])),
          rounded(Bytes(stats.bytes[1])),
          rounded(Bytes(transfers == 0 ? 0 : (stats.bytes[0] + stats.bytes[1]) / transfers)),
          percent(stats.sequential),
          (stats.footprint_exact ? "" : "~") + rounded(stats.footprint),
          rounded(stats.extent),
          rounded(stats.duration()),
          fmt::format("{:.2f}", mean_iops_of(stats)),
          stats.per_second ? fmt::format("{:.0f}", stats.per_second->peak) : "-"};
}

void print_trace_stats(const analysis::TraceStats& stats) {
  TextTable table({"volume", "requests", "reads", "read", "written", "mean size", "sequential", "footprint", "extent",
                   "duration", "IOPS", "peak IOPS"});
  for (const analysis::IoStats& volume : stats.volumes) {
    const bool needs_file = stats.volumes.front().file != stats.volumes.back().file && looks_numeric(volume.name);
    table.add(trace_stats_row(
        needs_file ? volume.file.substr(volume.file.rfind('/') + 1) + ":" + volume.name : volume.name, volume));
  }
  if (stats.volumes.size() > 1) table.add(trace_stats_row("all", stats.total));
  TextTable sizes({"size up to", "requests", "share"});
  for (std::size_t i = 0; i < stats.total.sizes.size(); ++i) {
    const std::uint64_t count = stats.total.sizes[i];
    if (count == 0) continue;
    sizes.add({rounded(Bytes(std::uint64_t{1} << i)), std::to_string(count),
               fmt::format("{:.1f}%", 100 * quotient(count, transfers_of(stats.total)))});
  }
  fmt::print("format: {}\n\n{}\n{}", join(stats.formats, ", "), table.text(), sizes.text());
}

int run_trace_stats(const Arguments& arguments) {
  const analysis::TraceStats stats = analysis::measure_trace(trace::read_trace_spec(trace_map(arguments)));
  if (arguments.has("json")) {
    fmt::print("{}", results::json_text(trace_stats_json(stats)));
  } else {
    print_trace_stats(stats);
  }
  return 0;
}

}  // namespace

Command trace_stats_command() {
  return {"trace stats", "TRACE...", "Measure the mix, sizes, footprint and burstiness of each volume",
          trace_options({{"json", "", "Print JSON"}}, {"loop", "repeat", "stagger", "depth"}), run_trace_stats};
}

}  // namespace iowatt::cli
