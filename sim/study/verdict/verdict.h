#pragma once

#include "sim/study/verdict/ranking.h"

namespace iowatt::study {

/// The answer among groups that share a baseline.
struct Verdict {
  std::string setting;  ///< The parameters that they share; empty when there are none.
  std::vector<std::string> winners;
  std::string headline;              ///< Which used least energy of those that may win, and by how much.
  std::vector<std::string> cheaper;  ///< Those that used less, with what they broke.
  std::vector<std::string> notes;    ///< How surely, and at what cost in objectives.
  Ranking ranking;
};

/// One for each baseline of a summary's groups.
std::vector<Verdict> verdicts_of(const results::Json& runs, const results::Json& groups);

/// What a run, or a group on average, failed to do: "rejected 2 guests", "left 1 job unfinished" and so on.
std::vector<std::string> shortcomings(const results::Figures& mean);

/// In the report's units: "95.88 kWh".
std::string watt_hours(Joules energy);

/// A group's name without the parameters that it shares with its baseline: "spread" for "policy=spread,step=10s".
std::string short_name(const results::Json& group);

}  // namespace iowatt::study
