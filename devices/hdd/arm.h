#pragma once

#include <span>

#include "devices/hdd/hdd.h"

namespace iowatt::hdd {

/// A run of whole sectors that the arm is to read or write.
struct Access {
  std::uint64_t begin = 0;
  std::uint64_t end = 0;
  SectorPlace spot;  ///< Of `begin`.
  Duration arrived;
  std::uint32_t size = 0;  ///< As asked for.
  std::uint32_t tag = 0;
  bool write = false;
  bool ragged = false;  ///< A write that covers part of a sector, which must be read first.
};

/// The arm and the platters under it, which turn all the time: the angle follows from the clock.
class Arm {
public:
  Arm(const HddDesign& design, double starting_angle) : design_(design), starting_angle_(starting_angle) {}

  struct Approach {
    double seek_ns;
    double rotation_ns;
  };
  Approach approach(const Access& access, Duration now) const;

  /// Which of `waiting`, in order of arrival, the scheduler serves next.
  std::size_t choose(std::span<const Access> waiting, Duration now);

  /// Travels from `now` until `arrival`, reads or writes until `end`, and is then above the byte before `offset`.
  void occupy(Duration now, Duration arrival, Duration end, bool write, std::uint64_t offset);

  Duration free_at() const { return free_at_; }
  /// What its work has added to the idle energy.
  Joules energy_until(Duration now) const;

private:
  std::size_t next_in_sweep(std::span<const Access> waiting);

  const HddDesign& design_;
  double starting_angle_;
  SectorPlace head_;
  std::uint64_t offset_ = ~std::uint64_t{0};
  Duration free_at_;
  Duration arrival_;  ///< Of its latest work, as is the next.
  bool writes_ = false;
  Joules energy_;  ///< Until `free_at_`.
  bool inwards_ = true;
};

}  // namespace iowatt::hdd
