#include "core/limits.h"
#include "tools/cli/trace_arguments.h"
#include "workloads/catalog/catalog.h"

namespace iowatt::cli {
namespace {

int run_trace_generate(const Arguments& arguments) {
  Node keys = arguments.map_for(generator_params());
  if (arguments.has("duration")) {
    keys.set("runtime", arguments.node("duration"));
    keys.set("time_based", Node::scalar("true"));
  }
  const auto workload = load_workload(keys);
  const trace::StreamSet streams(*workload,
                                 arguments.get<std::uint32_t>("volumes", 1, between(1, limits::trace_volumes)),
                                 arguments.get<std::uint64_t>("seed", 1));
  const StreamFacts facts = workload->facts(streams.contexts[0]);
  if (facts.total_bytes.value == 0 && !(facts.finite && streams.timed())) {
    throw InputError("the trace would have no end: give --rate and --duration, or --number-ios, --size or --io-size");
  }
  write_trace(streams, arguments, arguments.get<std::string>("format", ""));
  return 0;
}

}  // namespace

Command trace_generate_command() {
  std::vector<Option> options = trace_output_options();
  options.push_back({"format", "FORMAT", "msr (the default), fio-iolog or interval"});
  options.push_back({"duration", "TIME", "Length of the trace: the same as --runtime with --time-based"});
  options.push_back({"volumes", "N", "Interleave this many volumes, each with the whole workload (1)"});
  return {"trace generate", "", "Write a trace from a profile or from fio's words",
          options_for(generator_params(), options), run_trace_generate};
}

}  // namespace iowatt::cli
