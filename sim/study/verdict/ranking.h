#pragma once

#include "sim/results/figures/json.h"

namespace iowatt::study {

/// Groups that share a baseline, in order of merit. Each is a place in the summary's `groups`.
struct Ranking {
  /// Those that lost least data, did the most work and violated least, by rising energy, and then the others likewise.
  std::vector<std::size_t> groups;
  std::size_t eligible = 0;       ///< How many of them are of the first kind.
  std::vector<std::size_t> best;  ///< The first, and the eligible ones that tie with it.
};

/// One for each baseline of a summary's groups.
std::vector<Ranking> rank_groups(const results::Json& runs, const results::Json& groups);

/// The names of the best of each ranking.
results::Json best_names(const results::Json& runs, const results::Json& groups);

/// Guests and jobs that got nothing, or not all: rejected, stranded, never started, failed or unfinished.
double guests_let_down(const results::Figures& figures);
/// Results of the first release do not have it, and count as complete.
inline double work_done(const results::Figures& figures) { return figures.find("work_done_share").value_or(1); }

}  // namespace iowatt::study
