#include "sim/profiling/training.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <filesystem>

#include "core/files/digest.h"
#include "core/files/files.h"
#include "placement/training.h"
#include "sim/profiling/profiling.h"
#include "sim/profiling/solo_run.h"

namespace iowatt::profiling {
namespace {

std::filesystem::path training_cache_folder() {
  for (const auto& [variable, below] :
       {std::pair("IOWATT_CACHE", ""), std::pair("XDG_CACHE_HOME", "iowatt"), std::pair("HOME", ".cache/iowatt")}) {
    const char* folder = std::getenv(variable);
    if (folder != nullptr && *folder != '\0') return std::filesystem::path(folder) / below;
  }
  return {};
}

/// One file of the cache, which this process has to itself. A cache that cannot be used only costs time.
class CacheEntry {
public:
  explicit CacheEntry(const std::string& name) : path_(training_cache_folder() / name) {
    std::error_code ignored;
    std::filesystem::create_directories(path_.parent_path(), ignored);
    if (path_.has_parent_path()) lock_ = open((path_.string() + ".lock").c_str(), O_CREAT | O_RDWR | O_CLOEXEC, 0666);
    if (lock_ >= 0) flock(lock_, LOCK_EX);
  }
  ~CacheEntry() {
    if (lock_ >= 0) close(lock_);
  }
  CacheEntry(const CacheEntry&) = delete;
  CacheEntry& operator=(const CacheEntry&) = delete;

  /// What `load` makes of the file; else what `make` gives, which is stored as `text` writes it.
  template <class Value>
  Value get(Value (*load)(const std::string&), const auto& make, std::string (*text)(const Value&)) const {
    try {
      if (access(path_.c_str(), R_OK) == 0) return load(path_);
    } catch (const InputError& error) {
      warn(fmt::format("training again, as the cache is damaged: {}", error.what()));
    }
    Value value = make();
    try {
      if (!path_.has_parent_path()) throw RunError("HOME is not set");
      write_atomically(path_, text(value));
    } catch (const RunError& error) {
      warn(fmt::format("the training is not cached ({}); set IOWATT_CACHE to a folder that can be written",
                       error.what()));
    }
    return value;
  }

private:
  std::filesystem::path path_;
  int lock_ = -1;
};

std::string table_hash(const Recipe& recipe) {
  const Node name = Node::scalar(recipe.experiment);
  const Experiment& experiment = find_experiment(name);
  std::string inputs = digest_of_file("/proc/self/exe") + experiment.name + to_text(recipe.options);
  if (experiment.inputs) {
    for (const std::string& file : experiment.inputs(recipe.options)) inputs += digest_of_file(file);
  }
  return digest_of_text(inputs).substr(0, 32);
}

Dataset cached_rows(const Recipe& recipe, const std::string& hash) {
  const auto simulate = [&] {
    fmt::print(stderr, "Training on simulated drives (iowatt profile {}); later runs take it from the cache\n",
               recipe.experiment);
    return find_experiment(Node::scalar(recipe.experiment)).run(recipe.options);
  };
  const CacheEntry entry(fmt::format("{}-{}.csv", recipe.experiment, hash));
  return dataset_from_table(entry.get<Table>(read_table, simulate, csv_text), recipe.columns);
}

Model cached_model(const Recipe& recipe) {
  const std::string table = table_hash(recipe);
  const TableColumns& columns = recipe.columns;
  const std::string hash = digest_of_text(
      fmt::format("{}\n{}\n{}\n{}\n{}\n{}\n{}\n{}", table, recipe.learner,
                  to_text(learner_params().write(recipe.settings)), columns.target, fmt::join(columns.features, ","),
                  fmt::join(columns.categories, ","), columns.group, static_cast<int>(columns.missing)));
  const auto fit = [&] { return fit_model(recipe.learner, cached_rows(recipe, table), recipe.settings); };
  return CacheEntry(fmt::format("{}-{}.json", recipe.experiment, hash.substr(0, 32)))
      .get<Model>(load_model, fit, model_text);
}

}  // namespace

void offer_training(PolicyContext& context) {
  context.trained_model = cached_model;
  context.training_rows = [](const Recipe& recipe) { return cached_rows(recipe, table_hash(recipe)); };
  context.watch_alone = [drives = context.drive_models, random = context.random.fork("test bench")](
                            const Volume& volume, std::uint32_t drive, Duration length) {
    // The scenario owns the workload.
    const std::shared_ptr<const Workload> workload(std::shared_ptr<void>(), volume.declared_workload);
    const Bytes size = std::min(volume.size, drives.at(drive)->sheet().capacity);
    const io::DriveJob job{.name = volume.name,
                           .workload = workload,
                           .context = {volume.instance, size, random.fork(volume.name)},
                           .fit = Fit::wrap};
    return run_alone(drives[drive], job, length);
  };
}

}  // namespace iowatt::profiling
