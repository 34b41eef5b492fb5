#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "devices/drive_model.h"
#include "energy/host_model.h"

namespace iowatt {

class Workload;

// Each is an index into its list in ClusterView.
using HostId = std::uint32_t;
using DeviceId = std::uint32_t;
using GuestId = std::uint32_t;
using VolumeId = std::uint32_t;

enum class HostState : std::uint8_t { off, booting, on, shutting_down, failed };

struct Host {
  HostId id = 0;
  HostState state = HostState::off;  ///< One that is off boots when it is given a guest.
  double core_limit = 0;             ///< With the overcommit that the scenario allows.
  double reserved_cores = 0;         ///< For its guests and for those on their way to it.
  Bytes memory_limit;
  Bytes reserved_memory;
  const HostModel* model = nullptr;
  double demand = 0;  ///< MIPS that its guests and their I/O last asked for, those on their way included.
  std::uint32_t rack = 0;
  std::uint32_t moves = 0;  ///< Migrations under way from it or to it.
  std::vector<GuestId> guests;
  std::vector<DeviceId> devices;
  std::string name;

  bool running() const { return state == HostState::on || state == HostState::booting; }
  double load() const { return demand / model->capacity(); }
};

/// What lies between a shared device's drives and the network.
struct StoreNodes {
  std::uint32_t count = 0;
  Bandwidth link;           ///< Of each.
  Duration latency;         ///< That their software adds to a request.
  std::uint32_t cores = 0;  ///< Of each.
  Duration cpu_time;        ///< For each operation on a drive.
  Watts core_power;         ///< Of a busy core, above the idle power.
};

/// Where a volume can lie: a host's own drive or RAID set, or a shared array or pool.
struct Device {
  DeviceId id = 0;
  std::optional<HostId> host;  ///< Nothing for shared storage.
  Bytes capacity;
  Bytes reserved;
  bool failed = false;
  const DriveSheet* sheet = nullptr;  ///< Of each of its drives.
  std::uint32_t model = 0;            ///< Among PolicyContext::drive_models.
  std::uint32_t drives = 1;
  std::uint32_t replicas = 1;     ///< The drives that a small write changes: its copies, or its data and its parity.
  std::vector<VolumeId> volumes;  ///< Mirrors and those on their way included.
  double busy = 0;                ///< Share of the time between the last two turns, as iostat gives it.
  std::string name;
  std::uint32_t data_chunks =
      1;             ///< In a stripe. Above 1, the further `replicas` are parity, which a write reads first.
  Bytes chunk;       ///< On one drive before the next. 0 for a single drive.
  StoreNodes nodes;  ///< None for a host's own.
  /// The chunks of one stripe that lie in a row on each drive: more than 1 in an erasure-coded pool.
  std::uint64_t chunks_in_a_row = 1;

  Bytes free() const { return capacity - reserved; }
};

/// What a volume's owner was promised. Each is judged in each window.
struct Objectives {
  std::optional<Duration> p99;
  std::optional<Duration> mean;
  std::optional<double> iops;  ///< At least this, while it asks for more than it gets. Likewise the bandwidth.
  std::optional<Bandwidth> bandwidth;
  std::optional<Share> bandwidth_loss;  ///< Against the same workload alone on the same kind of drive.
  std::optional<Share> latency_loss;
  std::optional<double> available_read_iops;  ///< Judged by each probe instead.
  std::optional<double> available_write_iops;
  Share tolerance;  ///< Of its time in which it may miss them and not count as violating.

  bool any() const {
    return p99 || mean || iops || bandwidth || bandwidth_loss || latency_loss || available_read_iops ||
           available_write_iops;
  }
};

/// What a volume did between the policy's last two turns.
struct Measurement {
  Duration interval;  ///< 0 until it has run through a turn.
  IoRates rates;
  Duration mean_latency;
  bool behind = false;          ///< It asked for more than it got.
  bool violating = false;       ///< It missed an objective in the last window that was judged.
  std::optional<Duration> p99;  ///< At request fidelity, for a policy that sets Policy::reads_percentiles.
};

/// The last finished probe of a volume.
struct Probe {
  std::uint64_t count = 0;  ///< Of all its probes so far.
  Duration time;
  double read_iops = 0;
  double write_iops = 0;
};

enum class StorageClass : std::uint8_t { local, mirrored, shared };

struct Volume {
  VolumeId id = 0;
  GuestId guest = 0;
  Bytes size;
  StorageClass storage = StorageClass::local;
  std::optional<DriveKind> needs_kind;
  std::optional<DeviceId> needs_store;
  std::optional<DeviceId> device;  ///< Nothing until it is placed.
  std::optional<DeviceId> mirror;
  const Objectives* slo = nullptr;  ///< Never null.
  /// What its owner says that it will do. Of a trace nothing is known, unless the scenario gives `expect`.
  std::optional<IoRates> declared;
  const Workload* declared_workload = nullptr;
  std::size_t instance = 0;  ///< Which of that workload's streams is its own.
  Measurement measured;
  Probe probe;
  std::string name;
  double max_iops = std::numeric_limits<double>::infinity();  ///< Its own caps, wherever it lies.
  Bandwidth max_bandwidth{std::numeric_limits<double>::infinity()};

  /// The most requests a second of this mix that its caps let through.
  double most_iops(const IoRates& mix) const { return std::min(max_iops, max_bandwidth.value / mix.mean_size()); }

  /// The best knowledge of its rates; zero when there is none. A closed loop's declared rate may be infinite.
  IoRates expected() const { return measured.interval > Duration() ? measured.rates : declared.value_or(IoRates()); }
};

enum class GuestKind : std::uint8_t { vm, container };

struct Guest {
  GuestId id = 0;
  GuestKind kind = GuestKind::vm;
  double cores = 1;
  double mips = 0;  ///< Of one of its cores; 0 when they are as fast as its host's.
  Bytes memory;
  double cpu = 1;        ///< Share of its cores that it last asked for. Before it runs: as declared, or all.
  double io_demand = 0;  ///< MIPS that its I/O took between the last two turns, beyond that.
  std::optional<HostId> host;
  std::optional<HostId> needs_host;
  bool movable = false;     ///< It runs, and neither it nor a volume of its is moving.
  std::uint32_t group = 0;  ///< Its entry in the scenario's `guests`.
  std::vector<VolumeId> volumes;
  std::string name;
  bool cpu_varies = false;  ///< It declares no CPU share, so `cpu` says nothing until it runs.
  Bandwidth dirty_rate;     ///< At which it changes its memory.

  double peak_demand(const HostModel& on) const { return cores * (mips > 0 ? mips : on.mips); }
  double demand(const HostModel& on) const { return cpu * peak_demand(on) + io_demand; }
};

/// Where a guest runs and where its volumes lie.
struct Placement {
  HostId host = 0;
  std::vector<DeviceId> devices;  ///< One for each of the guest's volumes, in order.
  /// For each volume, where it is mirrored. Where this is short or empty, a mirror stays, or takes the roomiest drive.
  std::vector<std::optional<DeviceId>> mirrors;
};

/// What the run has come to since its warm-up.
struct RunSoFar {
  Joules energy;
  Duration violated;  ///< Summed over the volumes, up to the last window that was judged.
};

/// What an operator can know of the data center. Guests and volumes that have not arrived are not listed.
struct ClusterView {
  Duration now;
  std::uint64_t revision = 0;  ///< Grows by one with each placement, and by more with any other change.
  std::vector<Host> hosts;
  std::vector<Device> devices;
  std::vector<DeviceId> stores;  ///< The shared ones among the devices.
  std::vector<Guest> guests;     ///< In order of arrival. One that was rejected or has left has no host.
  std::vector<Volume> volumes;
  /// A volume's last requests, as blktrace would give them: up to Policy::recent_requests(), oldest first.
  std::function<std::vector<Request>(VolumeId)> recent_requests;
  /// Reads all the meters, which takes a pass over the fleet.
  std::function<RunSoFar()> so_far;

  /// Whether the host works and has the cores and the memory.
  static bool fits(const Guest& guest, const Host& host) {
    if (guest.host == host.id) return true;
    return host.reserved_cores + guest.cores <= host.core_limit + 1e-9 &&
           host.reserved_memory + guest.memory <= host.memory_limit && host.state != HostState::failed &&
           guest.needs_host.value_or(host.id) == host.id;
  }

  /// Whether the device works and is of the kind that the volume needs, whatever its room.
  static bool suits(const Volume& volume, const Device& device) {
    return !device.failed && (volume.storage == StorageClass::shared) != device.host.has_value() &&
           volume.needs_kind.value_or(device.sheet->kind) == device.sheet->kind &&
           volume.needs_store.value_or(device.id) == device.id;
  }

  /// The room that the volume would newly take on the device.
  static Bytes room_needed(const Volume& volume, const Device& device) {
    return volume.device == device.id || volume.mirror == device.id ? Bytes() : volume.size;
  }

  /// The devices among which a volume's is chosen when its guest runs on `host`.
  const std::vector<DeviceId>& candidates(const Volume& volume, const Host& host) const {
    return volume.storage == StorageClass::shared ? stores : host.devices;
  }

  /// Puts each of the guest's volumes in turn on the device with room that has the least
  /// `cost(volume, device, bytes that the guest's earlier volumes take there)`; an infinite cost rules a device out.
  /// Nothing when the guest does not fit the host.
  template <class Cost>
  std::optional<Placement> place_on(const Guest& guest, const Host& host, Cost&& cost) const {
    if (!fits(guest, host)) return std::nullopt;
    Placement placement{host.id, {}, {}};
    for (const VolumeId id : guest.volumes) {
      const Volume& volume = volumes[id];
      std::optional<DeviceId> best;
      double least = std::numeric_limits<double>::infinity();
      for (const DeviceId candidate : candidates(volume, host)) {
        const Device& device = devices[candidate];
        Bytes taken;
        for (std::size_t i = 0; i < placement.devices.size(); ++i) {
          if (placement.devices[i] == candidate) taken += room_needed(volumes[guest.volumes[i]], device);
        }
        if (!suits(volume, device) || taken + room_needed(volume, device) > device.free()) continue;
        if (const double price = cost(volume, device, taken); price < least) {
          least = price;
          best = candidate;
        }
      }
      if (!best) return std::nullopt;
      placement.devices.push_back(*best);
    }
    return placement;
  }

  /// Where a placed guest is now.
  Placement placement_of(const Guest& guest) const {
    Placement placement{guest.host.value(), {}, {}};
    for (const VolumeId id : guest.volumes) {
      placement.devices.push_back(volumes[id].device.value());
      placement.mirrors.push_back(volumes[id].mirror);
    }
    return placement;
  }
};

}  // namespace iowatt
