#include <fmt/core.h>

#include <set>

#include "core/strings.h"
#include "tools/cli/study_running.h"

namespace iowatt::cli {
namespace {

int validate(const Arguments& arguments) {
  const study::Study study = load_study(arguments);
  std::set<std::string> files;
  for (const std::vector<std::string>& inputs : study.input_sets) files.insert(inputs.begin(), inputs.end());
  const results::Json counts = {{"runs", study.sweep.size()}, {"hosts", study.hosts},
                                {"drives", study.drives},     {"guests", study.guests},
                                {"volumes", study.volumes},   {"input_files", files.size()}};
  if (arguments.has("json")) {
    fmt::print("{}", results::json_text(counts));
    return 0;
  }
  fmt::print("{} is valid\n", printable(arguments.positional.front()));
  for (const auto& [name, count] : counts.items()) fmt::print("  {:<12}{:>8}\n", name, count.get<std::size_t>());
  return 0;
}

}  // namespace

Command validate_command() {
  return {"validate",
          "SCENARIO",
          "Check a scenario and its files, without running it",
          {set_option(), {"json", "", "Print JSON"}},
          validate};
}

}  // namespace iowatt::cli
