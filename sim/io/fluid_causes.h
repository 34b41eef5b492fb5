#pragma once

#include <unordered_map>

#include "sim/io/rate_sharing.h"

namespace iowatt {

/// Tells the streams of a fluid plane that may be slow what holds them back, whenever their rates have been shared.
class FluidCauses {
public:
  FluidCauses(IoPlane& plane, const RateSharing& sharing) : plane_(plane), sharing_(sharing) {}

  void update();
  void diagnose(const Flow& flow, Hindrance& found);

private:
  void diagnose_drive(const Flow& flow, Hindrance& found);
  const Occupancy& users_of(const Station& station);

  IoPlane& plane_;
  const RateSharing& sharing_;
  std::unordered_map<const Station*, Occupancy> crowds_;  ///< Since the last update, as is the next.
  std::pair<const Station*, Occupancy> last_few_{};
};

}  // namespace iowatt
