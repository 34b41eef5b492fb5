#pragma once

#include <map>
#include <utility>

#include "placement/policy.h"
#include "sim/engine/hosts/host_power.h"
#include "sim/engine/storage/volume_io.h"

namespace iowatt::engine {

/// Moves guests and volumes by pre-copy. A move waits for its hosts to boot. It copies the volumes that change drives,
/// and then in rounds what was written meanwhile. If the host changes, the memory joins those rounds. For the last
/// round the guest stops.
class Migrations {
public:
  Migrations(RunState& run, CapacityLedger& ledger, HostPower& power, Compute& compute, Channels& channels,
             VolumeIo& volumes, VolumeMap& map)
      : run_(run),
        ledger_(ledger),
        power_(power),
        compute_(compute),
        channels_(channels),
        volumes_(volumes),
        map_(map) {}

  /// False, with no change, if the guest cannot move now or does not fit there.
  bool begin(Action action);

  /// The guest stays where it was. Nothing happens if it is not moving.
  void abort(GuestId id, std::string_view reason);
  void abort_on_host(HostId host);
  void abort_on_device(DeviceId device);

  /// Enters in the accounts what the moves under way have done.
  void settle();
  /// Adds to each host's demand that of the guests on their way to it.
  void publish();
  /// Whether a move has given back room since this was last taken.
  bool room_freed() const { return room_freed_; }
  bool take_room_freed() { return std::exchange(room_freed_, false); }

private:
  /// A volume on its way to a device.
  struct Copy {
    VolumeId volume = 0;
    DeviceId to = 0;
    Channel* channel = nullptr;  ///< While a round is sending it.
    io::IoTally when_last_sent;
    Bytes dirty;
    double rate = 0;  ///< Bytes a second in its last round.
  };
  struct Move {
    GuestId guest = 0;
    Placement from;
    Placement to;
    std::optional<Bandwidth> copy_rate;
    std::string reason;  ///< The policy's.
    std::vector<Copy> copies;
    Duration settled;  ///< Starts as the time when its hosts are on.
    std::uint32_t round = 0;
    Duration round_start;
    std::size_t awaited = 0;  ///< Parts of the round.
    bool sending_memory = false;
    bool stopped = false;
    Bytes dirty_memory;
    double memory_rate = 0;  ///< In its last round.
    Channel* memory = nullptr;
    double reserved_left = 0;  ///< Bytes, of a round of memory that has a share of the link to itself.
    EventQueue::Event timer;

    bool changes_host() const { return from.host != to.host; }
  };

  bool refuse(const Action& action, std::string_view reason);
  void start_round(Move& move);
  void send_copy(Move& move, Copy& copy, std::size_t copies_at_once);
  void send_memory(Move& move);
  Bandwidth reserved_rate(const Move& move) const;
  void part_sent(Move& move);
  Bytes written_since_sent(const Copy& copy) const;
  void plan_next_round(Move& move);
  void set_sending_memory(Move& move, bool sending);
  void set_stopped(Move& move, bool stopped);
  void settle(Move& move);
  void commit(Move& move);
  void close(Move& move, bool completed);

  RunState& run_;
  CapacityLedger& ledger_;
  HostPower& power_;
  Compute& compute_;
  Channels& channels_;
  VolumeIo& volumes_;
  VolumeMap& map_;
  std::map<GuestId, Move> moves_;
  bool room_freed_ = false;
};

}  // namespace iowatt::engine
