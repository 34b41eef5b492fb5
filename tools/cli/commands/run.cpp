#include <fmt/core.h>

#include "core/strings.h"
#include "sim/study/executors/interruption.h"
#include "tools/cli/comparison.h"
#include "tools/cli/study_running.h"
#include "tools/report/report.h"

namespace iowatt::cli {
namespace {

int run_study(const Arguments& arguments) {
  const study::Earlier earlier = earlier_of(arguments);
  study::Study study = load_study(arguments);
  const std::string folder = arguments.get<std::string>("output", default_folder(study.source.file, earlier));
  results::Json summary;
  try {
    summary = conduct_study(study, folder, earlier, arguments);
  } catch (const study::Interrupted&) {
    throw RunError(fmt::format("interrupted; the finished runs are kept in {}, and --resume performs the others",
                               printable(folder)));
  }
  report::write_report(folder);
  warn_of_trouble(summary);
  const bool any_result = !summary.at("runs").empty();
  fmt::print("{}", arguments.has("json") ? results::json_text(summary) : any_result ? comparison_table(summary) : "");
  std::fflush(stdout);
  if (any_result) fmt::print(stderr, "Results and report.html are in {}\n", printable(folder));
  if (summary.at("failed").empty()) return 0;
  throw RunError(
      fmt::format("{} of {} runs failed; --resume tries them again", summary.at("failed").size(), study.sweep.size()));
}

}  // namespace

Command run_command() {
  return {"run", "SCENARIO", "Simulate a scenario, or repeat the study of a manifest.json",
          execution_options({{"output,o", "DIR", "Folder for the results. Default: a new one in results/"},
                             {"resume", "", "Perform only the runs that are missing from the folder or out of date"},
                             {"force", "", "Replace an earlier study in the folder"},
                             {"json", "", "Print the summary in place of the table"}}),
          run_study};
}

}  // namespace iowatt::cli
