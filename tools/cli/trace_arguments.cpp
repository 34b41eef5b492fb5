#include "tools/cli/trace_arguments.h"

#include <sys/stat.h>

#include <algorithm>

#include "core/strings.h"
#include "workloads/catalog/catalog.h"

namespace iowatt::cli {

std::vector<Option> trace_options(std::vector<Option> options, const std::vector<std::string>& left_out) {
  options = options_for(trace_params(), std::move(options));
  std::erase_if(options, [&](const Option& option) {
    return option.name == "trace" || std::ranges::count(left_out, option.name) > 0;
  });
  return options;
}

Node trace_map(const Arguments& arguments) {
  // A volume's name may hold what YAML would take for syntax, and the option may be repeated.
  Arguments plain = arguments;
  plain.options.erase("volume");
  Node map = plain.map_for(trace_params());
  Node volumes = Node::list();
  for (const std::string& value : arguments.all("volume")) {
    for (const std::string& name : split(value, ','))
      volumes.items.push_back(Node::scalar(std::string(trim(name)), {"--volume"}));
  }
  map.set("volume", volumes);
  Node files = Node::list();
  for (const std::string& file : arguments.positional) files.items.push_back(Node::scalar(file));
  map.set("trace", files);
  return map;
}

std::vector<Option> trace_output_options() {
  return {{"output,o", "FILE", "Write here, in place of standard output"},
          {"target", "PATH", "The file that fio is to read and write when it replays an iolog (iowatt.data)"},
          {"interval", "TIME", "Time that a row of the interval form covers (300s)"},
          {"seed", "N", "Seed of the generated addresses, sizes and gaps (1)"}};
}

void write_trace(const trace::StreamSet& streams, const Arguments& arguments, std::string format) {
  const auto path = arguments.get<std::string>("output", "-");
  format = to_lower(format);
  if (format.empty()) format = path.ends_with("iolog") ? "fio-iolog" : "msr";
  if (format == "fio" || format == "iolog") format = "fio-iolog";
  const std::vector<std::string> formats = {"msr", "fio-iolog", "interval"};
  if (std::ranges::count(formats, format) == 0) throw InputError(unknown_name("format to write", format, formats));
  if (arguments.has("target") && format != "fio-iolog") throw InputError("--target is for the format fio-iolog");
  if (format == "msr" && !streams.timed())
    warn("these requests have an order and no times, so all are written at one time");

  OutputFile output(path);
  if (format == "msr") trace::write_msr(streams, output);
  if (format == "fio-iolog") trace::write_iolog(streams, arguments.get<std::string>("target", "iowatt.data"), output);
  if (format == "interval") trace::write_intervals(streams, arguments.get("interval", 300_s, positive), output);
  output.commit();
}

void check_output_is_no_input(const Arguments& arguments, const std::vector<std::string>& inputs) {
  struct stat output {};
  if (!arguments.has("output") || stat(arguments.node("output").text.c_str(), &output) != 0 || !S_ISREG(output.st_mode))
    return;
  for (const std::string& path : inputs) {
    struct stat input {};
    if (stat(path.c_str(), &input) == 0 && input.st_dev == output.st_dev && input.st_ino == output.st_ino) {
      throw InputError("-o would overwrite the input " + quoted(path) + ": give another name");
    }
  }
}

}  // namespace iowatt::cli
