#pragma once

#include <optional>

#include "core/units.h"

namespace iowatt {

/// What became of one request within a drive, in the drive's time.
struct DriveStay {
  std::optional<Duration> service;  ///< Spent on the request itself, where the drive knows it.
  Duration waking_from;             ///< The drive's last exit from a low-power state, which may be long past.
  Duration waking_to;
  double garbage_collection_share = 0;  ///< Of the time that the request waited: what garbage collection took.
};

/// A Drive that can say why a request took as long as it did.
class DriveInsight {
public:
  /// Of a request whose tag `advance(now)` has just returned. Tags must be less than the queue depth.
  virtual DriveStay stay_of(std::uint32_t tag, Duration submitted, Duration now) = 0;

protected:
  ~DriveInsight() = default;
};

}  // namespace iowatt
