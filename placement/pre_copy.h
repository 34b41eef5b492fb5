#pragma once

#include <optional>
#include <span>
#include <vector>

#include "placement/cluster.h"

namespace iowatt {

/// The rounds of a migration by pre-copy. The volumes that change drives are sent whole, and then in rounds what was
/// written meanwhile. If the host changes, the memory joins those rounds. For the last round the guest stops.
///
/// An object is the exact form, which the engine tells how each round went. `estimate` is the mean form, for policies.
class PreCopy {
public:
  /// The scenario's `migration.max_rounds` and `max_downtime`.
  struct Limits {
    std::uint32_t max_rounds = 0;
    Duration max_downtime;
  };
  /// The memory of a guest that changes its host.
  struct Memory {
    Bytes size;
    Bandwidth dirty_rate;
    bool live = true;  ///< False for a container, which is stopped while all of its memory is sent.
  };
  static Memory memory_of(const Guest& guest) { return {guest.memory, guest.dirty_rate, guest.kind == GuestKind::vm}; }

  enum class Phase : std::uint8_t { volumes, memory, stop_and_copy };

  /// Plans the first round.
  PreCopy(const Limits& limits, const std::optional<Memory>& memory, std::span<const Bytes> volume_sizes);

  Phase phase() const { return phase_; }
  /// What this round sends of each. A volume that gets 0 keeps its written blocks for a later round.
  Bytes volume_bytes(std::size_t volume) const { return volumes_[volume].bytes; }
  Bytes memory_bytes() const { return memory_part_.bytes; }

  /// That part of this round has arrived, so long after the round began.
  void volume_sent(std::size_t volume, Duration time);
  void memory_sent(Duration time);
  /// Plans the round after one that has lasted `length` and was not the last. `written` holds, for each volume, the
  /// distinct bytes that were written since the start of the last round that sent any of it.
  void next_round(Duration length, std::span<const Bytes> written);

  /// How many distinct bytes so many written ones come to. Sequential writes never meet, and random ones fall anywhere
  /// in the `footprint` of a volume of that `size`, or in all of it if the footprint is 0.
  static Bytes distinct_bytes(double written, double sequential_share, Bytes footprint, Bytes size);

  /// A volume that is written and copied at steady rates.
  struct SteadyVolume {
    Bytes size;
    Bandwidth copy_rate;
    Bandwidth write_rate;
    double sequential_share = 1;
    Bytes footprint;
  };
  /// None of the times includes `migration.resume`.
  struct Estimate {
    Duration time;
    Duration memory_time;  ///< The part of it in which memory is sent, and both hosts pay `migration.host_cpu`.
    Duration downtime;
    double memory_bytes = 0;
    std::vector<double> volume_bytes;
  };
  /// What the rounds come to when all rates are steady, and the memory is sent at `memory_rate`.
  static Estimate estimate(const Limits& limits, const std::optional<Memory>& memory, Bandwidth memory_rate,
                           std::span<const SteadyVolume> volumes);

private:
  struct Part {
    Bytes bytes;      ///< What this round sends of it.
    double rate = 0;  ///< The bytes a second at which it was last sent.
  };

  double memory_seconds() const;
  void choose_phase(bool converged);
  void put_off_few_blocks();

  Limits limits_;
  std::optional<Memory> memory_;
  std::vector<Part> volumes_;
  Part memory_part_;
  Phase phase_ = Phase::volumes;
  std::uint32_t rounds_ = 0;  ///< The finished rounds that count against `max_rounds`.
};

}  // namespace iowatt
