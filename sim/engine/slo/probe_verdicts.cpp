#include "sim/engine/slo/probe_verdicts.h"

namespace iowatt::engine {

void ProbeVerdicts::add_stretch(const Stretch& stretch) {
  Stretch* last = stretches_.empty() ? nullptr : &stretches_.back();
  if (last != nullptr && last->to == stretch.from && last->judged == stretch.judged &&
      last->violated == stretch.violated) {
    last->to = stretch.to;
  } else {
    stretches_.push_back(stretch);
  }
}

ProbeVerdicts::Stretch ProbeVerdicts::take_until(Duration time) {
  Stretch part = stretches_.front();
  if (part.to <= time) {
    stretches_.pop_front();
  } else {
    part.to = stretches_.front().from = time;
  }
  return part;
}

}  // namespace iowatt::engine
