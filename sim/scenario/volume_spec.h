#pragma once

#include "sim/scenario/guest_spec.h"

namespace iowatt::scenario {

VolumeSpec read_volume(const Node& map);
const ParamTable& volume_params();

}  // namespace iowatt::scenario
