#include "workloads/fio/results.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <utility>

#include "core/files.h"
#include "core/limits.h"
#include "core/strings.h"

namespace iowatt {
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

/// The tail of several jobs is taken as the mean of theirs.
void add_fio_direction(FioDirection& sum, const FioDirection& part) {
  if (part.iops <= 0) return;
  const double weight = part.iops / (sum.iops + part.iops);
  const auto blend = [&](Duration a, Duration b) {
    return from_seconds(std::lerp(to_seconds(a), to_seconds(b), weight));
  };
  sum = {sum.iops + part.iops, sum.bandwidth + part.bandwidth, blend(sum.mean_latency, part.mean_latency),
         blend(sum.p99_latency, part.p99_latency)};
}

void add_fio_options(Node& options, const FioJson& given) {
  if (!given.is_object()) return;
  for (const auto& [key, value] : given.items()) {
    options.set(key, Node::scalar(value.is_string() ? value.get<std::string>() : value.dump(), options.where));
  }
}

void infer_fio_options(Node& options, const std::string& name, const FioDirection& read, const FioDirection& write) {
  const double iops = read.iops + write.iops;
  const bool sequential = to_lower(name).find("seq") != std::string::npos;
  const double depth = read.iops * to_seconds(read.mean_latency) + write.iops * to_seconds(write.mean_latency);
  const double sectors = (read.bandwidth + write.bandwidth).value / iops / 512;
  const auto set = [&](const char* key, std::string text) {
    options.set(key, Node::scalar(std::move(text), options.where));
  };
  set("rw", fmt::format("{}{}", sequential ? "" : "rand", write.iops == 0 ? "read" : read.iops == 0 ? "write" : "rw"));
  if (read.iops > 0 && write.iops > 0) set("rwmixread", fmt::format("{:.0f}", 100 * read.iops / iops));
  set("bs", fmt::format("{:.0f}", 512 * std::exp2(std::round(std::log2(std::max(sectors, 1.0))))));
  set("iodepth", fmt::format("{:.0f}", std::max(depth, 1.0)));
  warn(fmt::format("{}: job {} does not record its options; taking it for {}", options.where.file, quoted(name),
                   to_text(options)));
}

void add_fio_output(const FioJson& output, const Location& where, std::vector<FioResult>& results) {
  const FioJson& jobs = fio_member(output, output.contains("jobs") ? "jobs" : "client_stats");
  if (!jobs.is_array()) throw InputError("this JSON has no 'jobs': write it with fio --output-format=json");
  double group = -1;
  for (const FioJson& job : jobs) {
    const FioJson& label = fio_member(job, "jobname");
    const std::string name = label.is_string() ? label.get<std::string>() : "";
    if (name == "All clients") continue;
    if (fio_number(job, "error") != 0) {
      throw InputError(
          fmt::format("job {} failed with error {}: run it again", quoted(name), fio_number(job, "error")));
    }
    const FioDirection read = fio_direction(fio_member(job, "read"));
    const FioDirection write = fio_direction(fio_member(job, "write"));
    if (read.iops + write.iops <= 0) {
      warn(fmt::format("{}: job {} read and wrote nothing, and is left out", where.file, quoted(name)));
      continue;
    }
    Node options = Node::map(where);
    add_fio_options(options, fio_member(output, "global options"));
    add_fio_options(options, fio_member(job, "job options"));
    if (options.items.empty()) infer_fio_options(options, name, read, write);

    const double own_group = fio_number(job, "groupid");
    if (std::exchange(group, own_group) != own_group) results.push_back({where.file, name});
    FioResult& result = results.back();
    add_fio_direction(result.read, read);
    add_fio_direction(result.write, write);
    // With group_reporting an entry stands for all its clones, and its CPU figures are their mean.
    const Node* clones = options.find("numjobs");
    const Node* grouped = options.find("group_reporting");
    const double threads =
        clones != nullptr && grouped != nullptr && grouped->text != "0" ? parse_number(clones->text) : 1;
    result.user_cpu += threads * fio_number(job, "usr_cpu") / 100;
    result.system_cpu += threads * fio_number(job, "sys_cpu") / 100;
    const bool is_clone = clones != nullptr && !result.jobs.empty() && to_text(result.jobs.back()) == to_text(options);
    if (!is_clone) result.jobs.push_back(std::move(options));
  }
}

}  // namespace

bool is_fio_json(std::string_view text) { return next_fio_object(text, 0) != std::string_view::npos; }

std::vector<FioResult> parse_fio_results(std::string_view text, const std::string& file) {
  std::vector<FioResult> results;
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
    located({file}, [&] { add_fio_output(output, {file}, results); });
    start = next_fio_object(text, end);
  }
  if (results.empty()) throw InputError({file}, "holds no results of fio: write them with fio --output-format=json");
  return results;
}

std::vector<FioResult> read_fio_results(const std::string& path) {
  return parse_fio_results(read_text(path, limits::fio_result_bytes), path);
}

}  // namespace iowatt
