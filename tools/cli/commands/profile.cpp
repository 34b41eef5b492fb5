#include <fmt/core.h>

#include <algorithm>

#include "core/files/output_file.h"
#include "core/strings.h"
#include "learn/parallel.h"
#include "sim/profiling/profiling.h"
#include "tools/cli/drive_options.h"

namespace iowatt::cli {
namespace {

std::vector<Option> own_profile_options() {
  return with_drive_overrides({{"output,o", "FILE", "Write the table here, in place of standard output"},
                               {"jobs,j", "N", "Threads to use; all cores unless given"}});
}

/// The experiment's keys, from the command line.
Node profile_options(const Arguments& arguments, const profiling::Experiment& experiment) {
  const bool has_drive = experiment.params->find("device") != nullptr;
  for (const auto& [name, values] : arguments.options) {
    const bool general = name == "output" || name == "jobs" || (has_drive && (name == "state" || name == "set"));
    if (!general && experiment.params->find(name) == nullptr) {
      arguments.node(name).fail(fmt::format("the experiment {} has no such option", quoted(experiment.name)));
    }
  }
  Node options = arguments.map_for(*experiment.params);
  if (has_drive && (arguments.has("state") || arguments.has("set")))
    options.set("device", drive_reference(arguments, "device"));
  return options;
}

int run_profile(const Arguments& arguments) {
  const Node name = Node::scalar(arguments.positional.front());
  const profiling::Experiment& experiment = profiling::find_experiment(name);
  const Node options = profile_options(arguments, experiment);
  std::shared_ptr<void> threads;
  if (arguments.has("jobs")) threads = limit_threads(arguments.get<std::uint32_t>("jobs", 1, between(1, 4096)));
  OutputFile output(arguments.get<std::string>("output", "-"));
  output.write(profiling::csv_text(experiment.run(options)));
  output.commit();
  return 0;
}

}  // namespace

Command profile_command() {
  std::vector<Option> options = own_profile_options();
  std::vector<std::string> names;
  for (const profiling::Experiment& experiment : profiling::experiments()) {
    names.push_back(experiment.name);
    for (const Option& option : options_for(*experiment.params)) {
      const auto known = std::ranges::find(options, option.name, &Option::name);
      const std::string help = fmt::format("{}: {}", experiment.name, option.help);
      if (known == options.end()) {
        options.push_back({option.name, option.value, help});
      } else {
        known->help += "\n" + help;
      }
    }
  }
  return {"profile", "EXPERIMENT", "Make a training table by simulation: " + join(names, ", "), std::move(options),
          run_profile};
}

}  // namespace iowatt::cli
