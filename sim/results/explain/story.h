#pragma once

#include "sim/results/explain/run_records.h"

namespace iowatt::results {

/// What became of a guest, in a few plain lines however long its life was.
struct Story {
  struct Line {
    std::string time;  ///< "20 s", "1 h 5 min"; empty on a line that stands for others.
    std::string text;
    std::string cause;  ///< Of a violation.
  };
  std::vector<Line> lines;          ///< Where it was and why, and when and why it missed an objective.
  std::vector<std::string> ending;  ///< What that came to, and what the tables lack.
};

Story story_of(const GuestRecord& guest, const RunRecords& run);

}  // namespace iowatt::results
