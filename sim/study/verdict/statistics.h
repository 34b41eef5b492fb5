#pragma once

#include <optional>
#include <span>

#include "sim/results/figures/json.h"
#include "sim/results/figures/section.h"

namespace iowatt::study {

struct Estimate {
  double mean = 0;
  std::optional<double> ci95;  ///< Half the width of Student's 95% interval; nothing for one value.
};

Estimate estimate_mean(std::span<const double> values);

/// Groups the RUNs that differ by seed alone. Each group has the mean and the interval of every figure, and its paired
/// differences from the group that has the `baseline` policy (the first, if empty) and the same other parameters.
results::Json group_runs(const results::Json& runs, const std::string& baseline);
/// What each field of a group means.
results::ResultSection group_section();

}  // namespace iowatt::study
