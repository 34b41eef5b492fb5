#pragma once

#include <cstdint>

namespace iowatt {

/// A physical drive, by its place in Inventory::drives.
using DriveIndex = std::uint32_t;

/// A machine on the network. The hosts come first, by their ids, and then the nodes of the stores.
using Site = std::uint32_t;

}  // namespace iowatt
