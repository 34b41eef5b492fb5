#pragma once

#include <map>

#include "core/units.h"
#include "sim/study/sweep.h"

namespace iowatt::study {

/// A sweep whose every run has been checked, with the files that it reads.
struct Study {
  /// Reads every trace through. Throws InputError.
  explicit Study(StudySource given);

  /// Hashes the inputs, and fills `fingerprints`.
  void take_fingerprints();

  StudySource source;
  Sweep sweep;
  std::vector<std::vector<std::string>> input_sets;  ///< The different lists of files that its runs read.
  std::vector<std::size_t> input_set_of;             ///< By run.
  /// By run: a hash of its name, its scenario, its inputs and the program. A result with the same one is up to date.
  std::vector<std::string> fingerprints;

  // The most of any run.
  Bytes least_memory;
  std::size_t hosts = 0;
  std::size_t drives = 0;
  std::size_t guests = 0;
  std::size_t volumes = 0;

  /// The hash of each input, by its path.
  std::map<std::string, std::string> input_digests() const;
};

/// As in Study::fingerprints, without checking the other runs.
std::string fingerprint_of(const Sweep& sweep, std::size_t run);

/// The path of the running program.
std::string program_path();

}  // namespace iowatt::study
