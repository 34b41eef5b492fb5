#pragma once

#include "sim/results/figures/json.h"
#include "sim/study/study.h"

namespace iowatt::study {

/// All that is needed to repeat a study, and to tell whether its inputs are the same.
results::Json manifest_of(const Study& study);

struct Manifest {
  std::string release;
  StudySource source;
  std::map<std::string, std::string> inputs;  ///< Hashes, by path.
  std::vector<std::string> names;             ///< Of the runs.
  std::vector<std::string> fingerprints;
};

/// Fails on a file that is no manifest.
Manifest read_manifest(const std::string& path);

/// Fails unless the study reads files of the same content as the manifest's did, wherever they now lie.
void check_same_inputs(const Study& study, const Manifest& manifest);

}  // namespace iowatt::study
