#pragma once

#include "placement/io_aware/forecast/forecast.h"

namespace iowatt::io_aware {

/// A volume or its mirror.
struct Piece {
  VolumeId volume = 0;
  std::uint32_t number = 0;  ///< Among its guest's volumes.
  bool mirror = false;
  const Stream* stream = nullptr;
};

/// A place for a guest.
struct Spot {
  HostId host = 0;
  std::vector<DeviceId> devices;  ///< One for each piece.

  bool operator==(const Spot&) const = default;
};

/// Why a move is planned.
struct Motive {
  std::string reason;
  bool relieves = false;  ///< It mends a fault.
  bool disturbs = false;  ///< It is worth it although an SLO is expected to suffer meanwhile.
};

/// A guest in a plan.
struct Member {
  enum class Status : std::uint8_t {
    gone,      ///< The entry is free for another.
    arriving,  ///< It is about to be placed.
    expected,  ///< It stands for a guest that may come, and is a copy of one that did.
    settled,   ///< It runs, and may be moved.
    starting,  ///< It has a place, and does not run yet.
    moving,    ///< It counts as being where it is going.
  };

  Member() = default;
  Member(const Guest& its_guest, Status its_status, const ClusterView& cluster, Forecast& forecast);

  Placement placement_at(const Spot& spot) const;
  Spot spot_of(const Placement& placement) const;
  /// Whether the plan has it elsewhere than it is.
  bool to_move() const { return origin && at && *origin != *at; }

  GuestId guest = 0;
  Status status = Status::gone;
  CpuForecast cpu;
  bool lasting = true;
  /// Those that are hardest to place first, and mirrors last.
  std::vector<Piece> pieces;
  std::optional<Spot> origin;  ///< Where it is.
  std::optional<Spot> at;      ///< Where the plan has it.
  double migration_cost = 0;   ///< The price of getting there: of its move, or of waiting for a boot.
  Motive motive;
  std::optional<Duration> last_moved;
};

}  // namespace iowatt::io_aware
