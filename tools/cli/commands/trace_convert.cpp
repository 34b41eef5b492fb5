#include <cctype>

#include "tools/cli/trace_arguments.h"
#include "workloads/catalog/catalog.h"

namespace iowatt::cli {
namespace {

int run_trace_convert(const Arguments& given) {
  // --to names the format to write, and also ends the window as it does for the other commands.
  Arguments arguments = given;
  arguments.options.erase("to");
  std::string format;
  for (const std::string& value : given.all("to")) {
    if (std::isalpha(static_cast<unsigned char>(value[0])) != 0) {
      format = value;
    } else {
      arguments.options["to"].push_back(value);
    }
  }
  const auto workload = load_workload(trace_map(arguments));
  check_output_is_no_input(arguments, workload->files());
  write_trace(trace::StreamSet(*workload, workload->instances(), arguments.get<std::uint64_t>("seed", 1)), arguments,
              format);
  return 0;
}

}  // namespace

Command trace_convert_command() {
  std::vector<Option> options = trace_output_options();
  options.insert(
      options.begin(),
      {"to", "FORMAT", "msr (the default), fio-iolog or interval. Given a time, leave out what comes from then on"});
  return {"trace convert", "TRACE...", "Write traces in MSR's form, as fio's iolog, or as intervals",
          trace_options(options, {"loop", "stagger"}), run_trace_convert};
}

}  // namespace iowatt::cli
