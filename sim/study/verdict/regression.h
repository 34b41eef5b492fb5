#pragma once

#include <map>

#include "sim/results/figures/json.h"

namespace iowatt::study {

/// A file of expected figures. It has the shape of a summary, which therefore is one too.
struct Expectations {
  results::Json file = {{"version", 1}, {"tolerances", {{"default", "0.1%"}}}, {"runs", results::Json::array()}};
  /// Relative, by a figure's path or a leading part of it, or "default".
  std::map<std::string, Share> tolerances = {{"default", Share(0.001)}};

  static Expectations load(const std::string& path);
  Share tolerance_of(std::string path) const;
};

struct Drift {
  std::string figure;
  double expected = 0;
  std::optional<double> got;  ///< Nothing when the run has no such figure.
  Share tolerance;
};

/// How a run compares with what was expected of it.
struct Finding {
  std::string run;
  std::string problem;  ///< The run is missing, extra or failed.
  std::vector<Drift> drifts;
  std::size_t figures = 0;  ///< That were compared.

  bool passed() const { return problem.empty() && drifts.empty(); }
};

std::vector<Finding> compare_with(const Expectations& expected, const results::Json& summary);

/// The file with the summary's runs in place of its own: their duration, their energy, and any other figure that the
/// file listed. Its other entries stay.
results::Json updated(const Expectations& expected, const results::Json& summary);

}  // namespace iowatt::study
