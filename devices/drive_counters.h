#pragma once

#include "devices/drive.h"

namespace iowatt {

/// What a drive did after `earlier`.
DriveCounters since(const DriveCounters& later, const DriveCounters& earlier);
/// The sum of two such stretches, with the states of the second.
DriveCounters followed_by(const DriveCounters& first, DriveCounters second);

}  // namespace iowatt
