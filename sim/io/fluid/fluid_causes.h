#pragma once

#include <unordered_map>

#include "sim/io/fluid/rate_sharing.h"

namespace iowatt::io {

/// Tells the streams of the fluid model that may be slow what holds them back, whenever their rates have been shared.
class FluidCauses {
public:
  FluidCauses(IoModel& io_model, const RateSharing& sharing) : io_model_(io_model), sharing_(sharing) {}

  void update();
  void diagnose(const Flow& flow, Bottleneck& found);

private:
  void diagnose_drive(const Flow& flow, Bottleneck& found);
  const Occupancy& users_of(const Station& station);

  IoModel& io_model_;
  const RateSharing& sharing_;
  std::unordered_map<const Station*, Occupancy> crowds_;  ///< Since the last update, as is the next.
  std::pair<const Station*, Occupancy> last_few_{};
};

}  // namespace iowatt::io
