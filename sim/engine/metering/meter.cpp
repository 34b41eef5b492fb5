#include "sim/engine/metering/meter.h"

#include <algorithm>

namespace iowatt::engine {

Meter::Meter(Meters& meters, Stage stage) {
  auto& list = meters.meters_;
  list.emplace(std::ranges::upper_bound(list, stage, {}, &std::pair<Stage, Meter*>::first), stage, this);
}

void Meters::read_again() {
  last_reading_ = now_;
  io_model_.catch_up_all();
  for (const auto& [stage, meter] : meters_) meter->settle();
  if (after_reading_) after_reading_();
}

void Meters::restart() {
  for (const auto& [stage, meter] : meters_) meter->restart();
}

}  // namespace iowatt::engine
