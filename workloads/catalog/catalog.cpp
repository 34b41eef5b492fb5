#include "workloads/catalog/catalog.h"

#include <fmt/core.h>

#include "core/strings.h"
#include "workloads/generator/generator.h"
#include "workloads/generator/profiles.h"
#include "workloads/generator/varied.h"
#include "workloads/trace/formats.h"
#include "workloads/trace/replay/trace_workload.h"

namespace iowatt {
namespace {

struct AnyWorkload {
  trace::TraceSpec trace;
  generator::Job job;
};

}  // namespace

std::shared_ptr<const Workload> load_workload(const Node& io) {
  if (!io.is_map())
    io.fail("'io' needs a map, such as {trace: FILE}, {profile: web, rate: 100} or {rw: randread, bs: 4k}");
  const bool traced = io.find("trace") != nullptr;
  if (const Node* vary = io.find("vary")) {
    if (traced) vary->fail("'vary' is for generated I/O, and does not go with 'trace'");
    return generator::make_varied_generator(io);
  }
  for (const Node& item : io.items) {
    const bool of_trace = trace_params().find(item.key) != nullptr;
    const bool of_job = generator::job_params().find(item.key) != nullptr;
    if (traced && of_job && !equal_ignoring_case(item.key, "iodepth")) {
      item.fail(fmt::format("{} is for generated I/O, and does not go with 'trace'", quoted(item.key)));
    }
    if (!traced && of_trace) item.fail(fmt::format("{} needs a 'trace'", quoted(item.key)));
    if (traced || of_job) continue;
    std::vector<std::string> names = {"trace", "vary"};
    for (const Param& param : generator::job_params().params()) names.push_back(param.name);
    item.fail(unknown_name("key", item.key, names));
  }
  return traced ? trace::make_trace_workload(trace::read_trace_spec(io))
                : generator::make_generator(generator::read_job(io));
}

const ParamTable& workload_params() {
  static const auto params =
      Params<AnyWorkload>()
          .include(&AnyWorkload::trace, trace::trace_spec_params())
          .include(&AnyWorkload::job, generator::job_params())
          .custom("vary", "map",
                  "Keys that each guest draws for itself, from a list or a range LOW..HIGH; and their 'seed'",
                  [](AnyWorkload&, const Node&) {});
  return params;
}

const ParamTable& trace_params() { return trace::trace_spec_params(); }
const ParamTable& generator_params() { return generator::job_params(); }

std::vector<Described> list_formats() {
  std::vector<Described> formats;
  for (const trace::TraceFormat& format : trace::trace_formats())
    formats.push_back({std::string(format.name), std::string(format.description)});
  formats.push_back({"planetlab", "PlanetLab, for 'cpu': a percentage a line, a line per 300 s"});
  formats.push_back({"entsoe", "ENTSO-E's day-ahead prices, for 'price': the old or the new CSV export"});
  formats.push_back({"azure", "Azure's VM tables, V1 and V2: vmtable for 'arrivals', vm_cpu_readings for 'cpu'"});
  formats.push_back(
      {"alibaba-2018", "Alibaba's 2018 cluster: container_meta for 'arrivals', container_usage for 'cpu'"});
  return formats;
}

std::vector<Described> list_profiles() {
  std::vector<Described> profiles;
  for (const generator::Profile& profile : generator::application_profiles) {
    profiles.push_back(
        {std::string(profile.name), fmt::format("{}: {}% reads, {}% sequential, sizes {}", profile.application,
                                                profile.read_percent, profile.sequential_percent, profile.sizes)});
  }
  return profiles;
}

}  // namespace iowatt
