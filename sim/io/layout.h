#pragma once

#include <cstdint>
#include <vector>

#include "core/units.h"

namespace iowatt {

/// A physical drive of an IoPlane.
using DriveIndex = std::uint32_t;

/// Where the bytes of a volume lie. With no targets it has lost its storage.
struct Layout {
  enum class Kind : std::uint8_t {
    mirrored,  ///< Each target holds all of it: reads go to the first that works, writes to all. One is a plain drive.
    striped,   ///< Chunks go round the targets.
    hashed,    ///< Each chunk is an object with `replicas` copies, on nodes chosen by its hash.
  };
  struct Target {
    DriveIndex drive = 0;
    std::uint64_t base = 0;  ///< Where the volume's part starts on it.
    bool remote = false;     ///< Reached over the network.
  };

  Kind kind = Kind::mirrored;
  std::vector<Target> targets;
  std::uint64_t chunk = 0;
  std::uint64_t chunks_per_target = 0;
  std::uint32_t replicas = 1;
  std::uint32_t targets_per_node = 1;  ///< The targets are listed node by node.
  std::uint64_t salt = 0;              ///< Makes volumes hash differently.
  Duration round_trip;                 ///< To a remote target.
};

}  // namespace iowatt
