#include "sim/study/folder/study_folder.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <map>
#include <optional>
#include <set>

#include "core/files/files.h"
#include "core/version.h"
#include "sim/results/figures/field_list.h"
#include "sim/results/tables/run_tables.h"
#include "sim/results/tables/study_tables.h"
#include "sim/study/executors/one_run.h"
#include "sim/study/folder/manifest.h"
#include "sim/study/verdict/ranking.h"
#include "sim/study/verdict/statistics.h"

namespace iowatt::study {
namespace {

std::vector<std::string> gathered_files() {
  std::vector<std::string> names = {summary_file, report_file, "runs.csv", "groups.csv"};
  names.insert(names.end(), results::run_sheet_names.begin(), results::run_sheet_names.end());
  return names;
}

bool is_fingerprint(const std::string& name) {
  return name.size() == 16 && name.find_first_not_of("0123456789abcdef") == std::string::npos;
}

/// The same for every path and link that leads to a file.
using FileIdentity = std::pair<dev_t, ino_t>;

std::optional<FileIdentity> identity_of(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) return std::nullopt;
  return FileIdentity(status.st_dev, status.st_ino);
}

/// Not even --force replaces a file that the study reads.
void check_inputs_are_safe(const std::string& path, const Study& study) {
  std::map<std::optional<FileIdentity>, std::string> results;
  for (const std::string& name : gathered_files()) {
    if (const auto identity = identity_of(std::filesystem::path(path) / name)) results[identity] = name;
  }
  if (results.empty()) return;
  for (const std::vector<std::string>& inputs : study.input_sets) {
    for (const std::string& input : inputs) {
      if (const auto result = results.find(identity_of(input)); result != results.end()) {
        throw InputError({path},
                         fmt::format("its {} is an input, and would be overwritten: give another -o", result->second));
      }
    }
  }
}

void check_folder_is_free(const std::string& path, Earlier earlier) {
  if (earlier == Earlier::replace) return;
  if (std::filesystem::exists(path + "/" + manifest_file)) {
    if (earlier == Earlier::refuse)
      throw InputError(
          {path},
          "it holds an earlier study: add --resume to complete it or --force to replace it, or give another -o");
    read_manifest(path + "/" + manifest_file);
    return;
  }
  for (const std::string& name : gathered_files()) {
    if (std::filesystem::exists(std::filesystem::path(path) / name))
      throw InputError({path}, fmt::format("its {} would be overwritten: add --force, or give another -o", name));
  }
}

/// The runs of a study that was just killed hold the lock a moment longer. A file system without locks grants it.
bool take_lock(int folder) {
  for (int attempt = 0; attempt < 50; ++attempt) {
    if (flock(folder, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return true;
    usleep(20'000);
  }
  return false;
}

bool is_complete(const std::string& folder) {
  const auto present = [&](const char* name) { return std::filesystem::exists(folder + "/" + name); };
  try {
    return std::ranges::all_of(results::run_sheet_names, present) && present(result_file) &&
           results::load_json(folder + "/" + result_file).contains("run");
  } catch (const InputError&) {
    return false;
  }
}

struct FinishedStudy {
  const Sweep& sweep;
  const results::Json& runs;
  const results::Json& failed;
  results::Json groups = group_runs(runs, sweep.baseline());
};

const results::FieldList<FinishedStudy>& summary_fields() {
  static const auto fields =
      results::FieldList<FinishedStudy>(summary_file, "It holds no wall-clock time, so equal studies have equal bytes.")
          .add("version", "Version of the file's format",
               [](const FinishedStudy& /*study*/) -> results::Json { return 1; })
          .add("name", "The scenario's `name`, or that of its file",
               [](const FinishedStudy& study) -> results::Json { return study.sweep.title(); })
          .add("description", "The scenario's `description`",
               [](const FinishedStudy& study) -> results::Json { return study.sweep.description(); })
          .add("runs", "The runs that succeeded: see [A run](#a-run)",
               [](const FinishedStudy& study) -> results::Json { return study.runs; })
          .add("groups", "The same runs, grouped over their seeds: see [A group](#a-group)",
               [](const FinishedStudy& study) -> results::Json { return study.groups; })
          .add("failed", "The runs that failed, each with its `name`, its `parameters` and the `error`",
               [](const FinishedStudy& study) -> results::Json { return study.failed; })
          .add("best",
               "The names of the groups with the least energy, ties included, among those that lose the least data, do "
               "the most work and "
               "violate least; for each setting, where policies are swept",
               [](const FinishedStudy& study) -> results::Json { return best_names(study.runs, study.groups); })
          .add("release", "The release of iowatt that wrote it",
               [](const FinishedStudy& /*study*/) -> results::Json { return version(); });
  return fields;
}

}  // namespace

results::ResultSection summary_section() { return summary_fields().section(); }

StudyFolder::StudyFolder(std::string path, const Study& study, Earlier earlier)
    : path_(std::move(path)), study_(study) {
  std::error_code error;
  if (std::filesystem::create_directories(path_, error); error)
    throw InputError({path_}, "cannot make this folder: " + error.message());
  lock_ = open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (!take_lock(lock_)) throw InputError({path_}, "another iowatt is writing a study here");
  check_inputs_are_safe(path_, study);
  check_folder_is_free(path_, earlier);
  clear(earlier);
  write_atomically(path_ + "/" + manifest_file, results::json_text(manifest_of(study)));
}

StudyFolder::~StudyFolder() { close(lock_); }

void StudyFolder::clear(Earlier earlier) const {
  for (const std::string& name : gathered_files()) std::filesystem::remove(path_ + "/" + name);
  std::filesystem::create_directories(path_ + "/runs");
  const std::set<std::string> current(study_.fingerprints.begin(), study_.fingerprints.end());
  std::vector<std::filesystem::path> stale;
  for (const auto& entry : std::filesystem::directory_iterator(path_ + "/runs")) {
    const std::string name = entry.path().filename().string();
    const bool kept = earlier == Earlier::resume && current.contains(name) && is_complete(entry.path().string());
    if (is_fingerprint(name) && !kept) stale.push_back(entry.path());
  }
  for (const std::filesystem::path& folder : stale) std::filesystem::remove_all(folder);
}

std::vector<Task> StudyFolder::missing() const {
  std::vector<Task> tasks;
  for (std::size_t run = 0; run < study_.sweep.size(); ++run) {
    if (!std::filesystem::exists(run_folder(run) + "/" + result_file)) tasks.push_back({run, run_folder(run)});
  }
  return tasks;
}

void StudyFolder::join_tables(const std::vector<std::string>& folders) const {
  std::string block(1 << 16, '\0');
  for (const char* name : results::run_sheet_names) {
    OutputFile joined(path_ + "/" + name);
    bool has_header = false;
    for (const std::string& folder : folders) {
      std::ifstream part(folder + "/" + name, std::ios::binary);
      if (std::string header; std::getline(part, header) && !std::exchange(has_header, true))
        joined.write(header + "\n");
      while (part.read(block.data(), std::ssize(block)).gcount() > 0)
        joined.write({block.data(), static_cast<std::size_t>(part.gcount())});
      if (!part.eof()) throw RunError(fmt::format("cannot read {}/{}", folder, name));
    }
    if (!has_header) joined.write("run\n");
    joined.commit();
  }
}

results::Json StudyFolder::gather(const RunFailures& failures) const {
  const Sweep& sweep = study_.sweep;
  results::Json runs = results::Json::array();
  results::Json failed = results::Json::array();
  std::vector<std::string> folders;
  for (std::size_t run = 0; run < sweep.size(); ++run) {
    if (const auto failure = failures.find(run); failure != failures.end()) {
      failed.push_back(
          {{"name", sweep.name(run)}, {"parameters", json_of(sweep.parameters(run))}, {"error", failure->second}});
    } else {
      runs.push_back(results::load_json(folders.emplace_back(run_folder(run)) + "/" + result_file).at("run"));
    }
  }
  results::Json summary = summary_fields().object_of({sweep, runs, failed});
  join_tables(folders);
  results::write_runs_sheet(path_ + "/runs.csv", runs);
  results::write_groups_sheet(path_ + "/groups.csv", summary.at("groups"));
  write_atomically(path_ + "/" + summary_file, results::json_text(summary));
  return summary;
}

}  // namespace iowatt::study
