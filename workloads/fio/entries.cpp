#include "workloads/fio/entries.h"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/limits.h"
#include "core/strings.h"
#include "workloads/fio/option_names.h"

namespace iowatt::fio {
namespace {

using FioJson = nlohmann::ordered_json;

/// Where the next object starts a line.
std::size_t next_fio_object(std::string_view text, std::size_t from) {
  for (std::size_t at = text.find('{', from); at != std::string_view::npos; at = text.find('{', at + 1)) {
    const std::size_t before = at == from ? std::string_view::npos : text.find_last_not_of(" \t", at - 1);
    if (before == std::string_view::npos || before < from || text[before] == '\n' || text[before] == '\r') return at;
  }
  return std::string_view::npos;
}

Location line_in_fio_file(std::string_view text, std::size_t at, const std::string& file) {
  const std::string_view above = text.substr(0, at);
  return {file, static_cast<std::uint64_t>(std::count(above.begin(), above.end(), '\n')) + 1};
}

/// Just past the object that opens at `start`.
std::size_t end_of_fio_object(std::string_view text, std::size_t start, const std::string& file) {
  std::size_t depth = 0;
  bool in_string = false;
  for (std::size_t at = start; at < text.size(); ++at) {
    const char c = text[at];
    if (in_string && c == '\\') ++at;
    if (c == '"') in_string = !in_string;
    if (in_string) continue;
    if ((c == '{' || c == '[') && ++depth > limits::yaml_depth) {
      throw InputError(line_in_fio_file(text, at, file),
                       fmt::format("nesting is over the limit of {}", limits::yaml_depth));
    }
    if ((c == '}' || c == ']') && --depth == 0) return at + 1;
  }
  throw InputError(line_in_fio_file(text, text.size(), file),
                   "fio's JSON is cut short: let fio finish, and copy all of it");
}

const FioJson& fio_member(const FioJson& object, const char* key) {
  static const FioJson nothing;
  return object.is_object() && object.contains(key) ? object[key] : nothing;
}

double fio_number(const FioJson& object, const char* key) {
  const FioJson& value = fio_member(object, key);
  if (value.is_null()) return 0;
  if (!value.is_number() || value.get<double>() < 0 || value.get<double>() > 1e18) {
    throw InputError(fmt::format("'{}' must be a number from 0 up, and is {}", key, quoted(value.dump())));
  }
  return value.get<double>();
}

FioDirection fio_direction(const FioJson& side) {
  const bool in_ns = !fio_member(side, "lat_ns").is_null();
  const double unit = in_ns ? 1e-9 : 1e-6;
  const FioJson& total = fio_member(side, in_ns ? "lat_ns" : "lat");
  const FioJson& completion = fio_member(side, in_ns ? "clat_ns" : "clat");
  const FioJson& percentiles = fio_member(completion.contains("percentile") ? completion : total, "percentile");
  const double bytes = fio_number(side, "bw_bytes");
  return {.iops = fio_number(side, "iops"),
          .bandwidth = Bandwidth(bytes > 0 ? bytes : fio_number(side, "bw") * 1024),
          .mean_latency = from_seconds(fio_number(total, "mean") * unit),
          .p99_latency =
              from_seconds(std::max(fio_number(percentiles, "99.000000"), fio_number(percentiles, "99.00")) * unit)};
}

std::string fio_text(const FioJson& object, const char* key) {
  const FioJson& value = fio_member(object, key);
  return value.is_string() ? value.get<std::string>() : "";
}

/// With several clients, the global options are a list that has a map for each.
void add_fio_options(FioEntry& entry, const FioJson& given) {
  for (std::size_t i = 0; given.is_array() && i < given.size(); ++i) {
    if (given[i].is_object() && fio_text(given[i], "hostname") == entry.host) add_fio_options(entry, given[i]);
  }
  if (!given.is_object()) return;
  for (const auto& [key, value] : given.items()) {
    if (key == "hostname" || key == "port") continue;
    // A later option wins over one that it contradicts.
    if (key == "rwmixread" || key == "rwmixwrite")
      entry.options = entry.options.without("rwmixread").without("rwmixwrite");
    const std::string text = value.is_string() ? value.get<std::string>() : value.dump();
    entry.options.set(key, Node::scalar(as_fio_means_it(key, text), entry.options.where));
  }
}

FioEntry fio_entry(const FioJson& job, const FioJson& output, const std::string& file) {
  FioEntry entry{.name = fio_text(job, "jobname"),
                 .host = fio_text(job, "hostname"),
                 .group = fio_number(job, "groupid"),
                 .options = Node::map({file}),
                 .read = fio_direction(fio_member(job, "read")),
                 .write = fio_direction(fio_member(job, "write")),
                 .mixed = fio_direction(fio_member(job, "mixed")),
                 .trims = fio_number(fio_member(job, "trim"), "iops") > 0,
                 .threads_runtime_ms = fio_number(job, "job_runtime"),
                 .start_ms = fio_number(job, "job_start"),
                 .elapsed_s = fio_number(job, "elapsed"),
                 .user_cpu = fio_number(job, "usr_cpu") / 100,
                 .system_cpu = fio_number(job, "sys_cpu") / 100};
  if (fio_number(job, "error") != 0)
    throw InputError(
        fmt::format("job {} failed with error {}: run it again", quoted(entry.name), fio_number(job, "error")));
  if (entry.iops() > 0) entry.mixed = {};
  for (const char* side : {"read", "write", "trim", "mixed"})
    entry.runtime_ms = std::max(entry.runtime_ms, fio_number(fio_member(job, side), "runtime"));
  double depth = 1;
  for (const char* bin : {"1", "2", "4", "8", "16", "32", ">=64"}) {
    if (fio_number(fio_member(job, "iodepth_level"), bin) > 50) entry.usual_depth = depth;
    depth *= 2;
  }
  add_fio_options(entry, fio_member(output, "global options"));
  add_fio_options(entry, fio_member(job, "job options"));
  return entry;
}

std::vector<FioEntry> fio_entries(const FioJson& output, const std::string& file) {
  const FioJson& jobs = fio_member(output, output.contains("jobs") ? "jobs" : "client_stats");
  if (!jobs.is_array()) throw InputError("this JSON has no 'jobs': write it with fio --output-format=json");
  std::vector<FioEntry> entries;
  for (const FioJson& job : jobs) {
    if (fio_text(job, "jobname") != "All clients") entries.push_back(fio_entry(job, output, file));
  }
  return entries;
}

/// Whether `later`, which was written `gap_ms` after `earlier`, tells of the same run: it began before that was
/// written.
bool is_same_run(const std::vector<FioEntry>& earlier, const std::vector<FioEntry>& later, double gap_ms) {
  const auto alike = [](const FioEntry& a, const FioEntry& b) {
    return a.name == b.name && a.runtime_ms <= b.runtime_ms && to_text(a.options) == to_text(b.options);
  };
  return gap_ms >= 0 && std::ranges::equal(earlier, later, alike) &&
         std::ranges::any_of(later, [&](const FioEntry& entry) {
           return std::max(entry.runtime_ms, 1000 * (entry.elapsed_s - 1)) > gap_ms;
         });
}

}  // namespace

bool is_fio_json(std::string_view text) { return next_fio_object(text, 0) != std::string_view::npos; }

std::vector<std::vector<FioEntry>> parse_fio_entries(std::string_view text, const std::string& file) {
  std::vector<std::vector<FioEntry>> runs;
  double last_written_ms = 0;
  for (std::size_t start = next_fio_object(text, 0); start != std::string_view::npos;) {
    const std::size_t end = end_of_fio_object(text, start, file);
    FioJson output;
    try {
      output = FioJson::parse(text.substr(start, end - start));
    } catch (const FioJson::parse_error& error) {
      throw InputError(line_in_fio_file(text, start + error.byte - 1, file), "this is not valid JSON");
    } catch (const FioJson::exception&) {
      throw InputError({file}, "a number in the JSON is out of range");
    }
    located({file}, [&] {
      std::vector<FioEntry> entries = fio_entries(output, file);
      const double written_ms = std::max(fio_number(output, "timestamp_ms"), 1000 * fio_number(output, "timestamp"));
      if (last_written_ms > 0 && is_same_run(runs.back(), entries, written_ms - last_written_ms)) runs.pop_back();
      runs.push_back(std::move(entries));
      last_written_ms = written_ms;
    });
    start = next_fio_object(text, end);
  }
  return runs;
}

}  // namespace iowatt::fio
