#pragma once

#include "sim/results/figures/json.h"
#include "sim/results/figures/section.h"
#include "sim/study/executors/executor.h"
#include "sim/study/study.h"

namespace iowatt::study {

inline constexpr const char* manifest_file = "manifest.json";
inline constexpr const char* summary_file = "summary.json";
inline constexpr const char* report_file = "report.html";

/// What each field of the summary means.
results::ResultSection summary_section();

/// What to do with an earlier study in the same folder.
enum class Earlier : std::uint8_t { refuse, replace, resume };

/// The folder of a study's results, which one process holds at a time. It touches no file that is not a study's.
class StudyFolder {
public:
  /// Makes the folder and writes the manifest. The study must have its fingerprints.
  StudyFolder(std::string path, const Study& study, Earlier earlier);
  ~StudyFolder();
  StudyFolder(const StudyFolder&) = delete;
  StudyFolder& operator=(const StudyFolder&) = delete;

  /// The runs whose results are missing or out of date.
  std::vector<Task> missing() const;
  /// Writes the summary and the tables of all finished runs, and returns the summary.
  results::Json gather(const RunFailures& failures) const;

private:
  std::string run_folder(std::size_t run) const { return path_ + "/runs/" + study_.fingerprints[run]; }
  void clear(Earlier earlier) const;
  void join_tables(const std::vector<std::string>& folders) const;

  std::string path_;
  const Study& study_;
  int lock_ = -1;
};

}  // namespace iowatt::study
