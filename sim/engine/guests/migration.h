#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "placement/pre_copy.h"
#include "sim/engine/hosts/cpu_scheduler.h"
#include "sim/engine/storage/volume_io.h"

namespace iowatt::engine {

/// One guest on its way to another host, or its volumes on their way to other devices. It sends the rounds that PreCopy
/// plans, and slows and stops the guest as they need. It changes nothing in the cluster's state.
class Migration {
public:
  /// A migration goes through these in order, and skips those that it does not need.
  enum class Phase : std::uint8_t {
    booting,          ///< It waits for its hosts to be on.
    copying_volumes,  ///< The guest runs at its full pace.
    copying_memory,   ///< The guest runs more slowly, and both hosts spend CPU time. Written blocks go along.
    stop_and_copy,    ///< The guest is stopped for the last round.
    resuming,         ///< All is sent, and the guest is being started on its new host.
    ended,
  };

  /// The parts of the engine that all of a run's migrations work with.
  struct Parts {
    const scenario::Scenario& scenario;
    const ClusterView& view;
    EventQueue& completions;
    io::Network& network;
    CpuScheduler& cpu;
    Channels& channels;
    VolumeIo& volumes;
    VolumeMap& map;
    MigrationAccounts& accounts;
    TrafficAccounts& traffic;
  };

  /// Starts at `hosts_ready`, and calls `arrived` when the guest can run at `to`. That call may destroy the migration.
  Migration(const Parts& parts, GuestId guest, Placement to, std::optional<Bandwidth> copy_rate, Duration hosts_ready,
            std::function<void()> arrived);
  Migration(const Migration&) = delete;
  Migration& operator=(const Migration&) = delete;

  Phase phase() const { return phase_; }
  const Placement& from() const { return from_; }
  const Placement& to() const { return to_; }
  bool changes_host() const { return from_.host != to_.host; }

  /// Enters in the accounts what it has done up to now.
  void settle();
  /// Stops all transfers, and gives the guest back its pace and its I/O. It must be called before the destructor,
  /// unless the run is over.
  void end();

private:
  /// A volume on its way to a device.
  struct Copy {
    VolumeId volume = 0;
    DeviceId to = 0;
    Channel* channel = nullptr;  ///< Null unless a round is sending it.
    io::IoTally when_last_sent;  ///< The volume's own I/O at the start of the last round that sent any of it.
  };

  std::vector<Copy> list_copies() const;
  PreCopy plan_rounds() const;
  bool loads_hosts() const { return changes_host() && phase_ >= Phase::copying_memory && phase_ != Phase::ended; }
  bool stops_guest() const { return phase_ == Phase::stop_and_copy || phase_ == Phase::resuming; }
  void enter(Phase phase);
  void start_round();
  void send_copy(std::size_t index, std::size_t copies_at_once);
  void send_memory();
  void part_sent();
  Bytes written_since_sent(const Copy& copy) const;
  const io::Route& route() const { return parts_.network.route(from_.host, to_.host); }
  Bandwidth reserved_rate() const;

  const Parts& parts_;
  const scenario::MigrationSpec& spec_ = parts_.scenario.migration;
  const ClusterView& view_ = parts_.view;
  const Guest& guest_;
  Placement from_ = view_.placement_of(guest_);
  Placement to_;
  std::optional<Bandwidth> copy_rate_;
  std::function<void()> arrived_;
  std::vector<Copy> copies_ = list_copies();
  PreCopy rounds_ = plan_rounds();
  Phase phase_ = Phase::booting;
  Duration settled_;  ///< Its time counts from when its hosts are on.
  Duration round_start_;
  std::size_t parts_in_flight_ = 0;
  Channel* memory_ = nullptr;
  double reserved_bytes_left_ = 0;  ///< Of a round of memory under `migration.reserved`, which uses no channel.
  EventQueue::Event timer_;
};

}  // namespace iowatt::engine
