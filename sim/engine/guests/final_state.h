#pragma once

#include <optional>

#include "placement/cluster.h"

namespace iowatt::engine {

/// What became of a guest.
struct FinalState {
  enum class Stage : std::uint8_t { rejected, starting, running, evicted, left, waiting };
  Stage stage = Stage::rejected;
  bool finished_work = false;
  bool lost_requests = false;  ///< A job that has lost requests counts as failed.
  bool placed = false;
  double work_left = 0;  ///< What a job had yet to do, in seconds of a core.
  Duration present;      ///< How long it ran after the warm-up.
  std::optional<Duration> started;
  std::optional<Duration> left;
  Placement place;  ///< Where it last was, if it was ever placed.
};

}  // namespace iowatt::engine
