#include <algorithm>

#include "sim/study/folder/manifest.h"
#include "sim/study/folder/study_folder.h"
#include "tools/cli/command.h"

namespace iowatt::cli {
namespace {

int run_task(const Arguments& arguments) {
  const std::string& folder = arguments.positional[0];
  const std::string& fingerprint = arguments.positional[1];
  const study::Manifest manifest = study::read_manifest(folder + "/" + study::manifest_file);
  const study::Sweep sweep(manifest.source);
  const auto run =
      static_cast<std::size_t>(std::ranges::find(manifest.fingerprints, fingerprint) - manifest.fingerprints.begin());
  if (run >= std::min(sweep.size(), manifest.fingerprints.size()))
    throw RunError("the study has changed since this task was submitted");
  if (study::fingerprint_of(sweep, run) != fingerprint)
    throw RunError("the program or an input differs from the one that was submitted");
  const std::size_t threads = arguments.get<std::uint32_t>("threads", 0);
  const study::RunFailures failures = study::execute_locally(sweep, {{run, folder + "/runs/" + fingerprint}}, 1,
                                                             threads > 0 ? threads : study::usable_cores(), {});
  if (!failures.empty()) throw RunError(failures.begin()->second);
  return 0;
}

}  // namespace

Command run_task_command() {
  return {"run-task",
          "DIR FINGERPRINT",
          "Perform one run of a study, for Slurm",
          {{"threads", "N", "0 for all cores"}},
          run_task,
          true};
}

}  // namespace iowatt::cli
