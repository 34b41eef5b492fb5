#include "tools/cli/study_running.h"

#include <fmt/core.h>

#include <filesystem>

#include "core/strings.h"
#include "sim/scenario/inventory/feasibility.h"
#include "sim/study/executors/interruption.h"
#include "sim/study/executors/slurm_executor.h"
#include "sim/study/folder/manifest.h"
#include "tools/cli/progress_bar.h"

namespace iowatt::cli {
namespace {

struct Execution {
  bool slurm = false;
  std::size_t jobs = 0;  ///< 0 leaves it to the executor, as do 0 threads.
  std::size_t threads = 0;
  std::vector<std::string> sbatch;
};

Execution execution_of(const Arguments& arguments) {
  const std::string executor = arguments.get<std::string>("executor", "local");
  const std::vector<std::string> executors = {"local", "slurm"};
  if (executor != "local" && executor != "slurm")
    throw InputError({"--executor"}, unknown_name("executor", executor, executors));
  if (executor == "local" && arguments.has("sbatch")) throw InputError({"--sbatch"}, "this needs --executor slurm");
  if (executor == "slurm") study::check_slurm_is_installed();
  return {executor == "slurm", arguments.get<std::uint32_t>("jobs", 0, between(1, 100'000)),
          arguments.get<std::uint32_t>("threads", 0, between(1, 4'096)), arguments.all("sbatch")};
}

study::RunFailures execute(const study::Study& study, const std::string& folder, const std::vector<study::Task>& tasks,
                           const Execution& execution) {
  if (tasks.empty()) return {};
  ProgressBar bar(tasks.size());
  const study::StudyProgress progress = [&](double done) { bar.show(done); };
  if (execution.slurm)
    return study::execute_on_slurm(folder, tasks, {execution.sbatch, execution.jobs, execution.threads}, progress);
  const std::size_t fitting = std::max<std::size_t>(1, scenario::usable_memory().value / study.least_memory.value);
  const std::size_t jobs =
      std::min({execution.jobs > 0 ? execution.jobs : study::usable_cores(), fitting, tasks.size()});
  return study::execute_locally(
      study.sweep, tasks, jobs,
      execution.threads > 0 ? execution.threads : std::max<std::size_t>(1, study::usable_cores() / jobs), progress);
}

}  // namespace

Option set_option() {
  return {"set", "KEY=VALUE", "Set a key of the scenario by its dotted path, or pin a swept one. May be repeated"};
}

std::vector<Option> execution_options(std::vector<Option> options) {
  options.insert(options.end(),
                 {set_option(),
                  {"jobs,j", "N", "Runs at a time. Default: one for each core"},
                  {"threads", "N", "Threads of each run. Default: the cores that the jobs leave"},
                  {"executor", "local|slurm", "Where the runs are performed. Default: local"},
                  {"sbatch", "OPTION", "Passed on to sbatch, as in --sbatch=--time=10. May be repeated"}});
  return options;
}

study::Earlier earlier_of(const Arguments& arguments) {
  if (arguments.has("force") && arguments.has("resume")) throw InputError("give --force or --resume, not both");
  return arguments.has("force")    ? study::Earlier::replace
         : arguments.has("resume") ? study::Earlier::resume
                                   : study::Earlier::refuse;
}

std::string default_folder(const std::string& scenario, study::Earlier earlier, const std::string& suffix) {
  const std::string first = "results/" + std::filesystem::path(scenario).stem().string() + suffix;
  std::string last = first;
  for (int number = 1;; ++number) {
    std::string folder = number == 1 ? first : fmt::format("{}-{}", first, number);
    if (!std::filesystem::exists(folder)) return earlier == study::Earlier::refuse ? folder : last;
    last = folder;
  }
}

study::Study load_study(const Arguments& arguments) {
  const std::string& path = arguments.positional.front();
  if (!path.ends_with(study::manifest_file)) return study::Study(study::StudySource::load(path, arguments.all("set")));
  if (arguments.has("set"))
    throw InputError({"--set"}, "a manifest is repeated as it is; run its scenario to change it");
  const study::Manifest manifest = study::read_manifest(path);
  study::Study study(manifest.source);
  study::check_same_inputs(study, manifest);
  return study;
}

results::Json conduct_study(study::Study& study, const std::string& folder, study::Earlier earlier,
                            const Arguments& arguments) {
  const Execution execution = execution_of(arguments);
  study.take_fingerprints();
  const study::StudyFolder results(folder, study, earlier);
  const std::vector<study::Task> tasks = results.missing();
  if (arguments.has("resume"))
    fmt::print(stderr, "{} of {} runs are up to date\n", study.sweep.size() - tasks.size(), study.sweep.size());
  const study::RunFailures failures = execute(study, folder, tasks, execution);
  for (const auto& [run, cause] : failures)
    fmt::print(stderr, "iowatt: the run {} failed: {}\n", quoted(study.sweep.name(run)), printable(cause));
  return results.gather(failures);
}

}  // namespace iowatt::cli
