#pragma once

#include <map>
#include <unordered_map>

#include "sim/engine/machinery.h"

namespace iowatt {

/// Moves guests and volumes. A move waits for its hosts to boot, copies the volumes that change drives, sends the
/// memory by pre-copy if the host changes, and then switches over.
class Migrations {
public:
  Migrations(const Scenario& scenario, const Inventory& inventory, Machinery& machinery)
      : scenario_(scenario), inventory_(inventory), machinery_(machinery) {}

  /// False, with no change, if the guest cannot move now or does not fit there.
  bool begin(GuestId id, Placement to);
  void flow_arrived(FlowId flow);

  /// The guest stays where it was. Nothing happens if it is not moving.
  void abort(GuestId id);
  void abort_on_host(HostId host);
  void abort_on_device(DeviceId device);

  /// Adds to each host's demand that of the guests on their way to it.
  void publish();
  /// Whether a guest that has volumes is about to switch over, at a time that only the network knows.
  bool switching_volumes() const { return sending_with_volumes_ > 0; }

private:
  struct Move {
    GuestId guest = 0;
    std::uint64_t number = 0;
    Placement from;
    Placement to;
    Duration start;
    std::size_t awaited = 0;  ///< Copies, and the boot of its hosts.
    bool sending = false;
    std::uint32_t round = 0;
    Bytes round_bytes;
    Duration round_start;
    std::optional<Duration> stopped_at;
    std::optional<FlowId> flow;
    EventQueue::Event timer;
  };

  void copy_volumes(Move& move, Duration start);
  void part_ready(GuestId guest, std::uint64_t number);
  void set_sending(Move& move, bool sending);
  void send(Move& move, Bytes size);
  void stop_guest(Move& move);
  void round_sent(Move& move);
  void commit(Move& move);
  void close(Move& move, bool completed);

  const Scenario& scenario_;
  const Inventory& inventory_;
  Machinery& machinery_;
  std::map<GuestId, Move> moves_;
  std::unordered_map<FlowId, GuestId> flows_;
  std::uint64_t begun_ = 0;
  std::size_t sending_with_volumes_ = 0;
};

}  // namespace iowatt
