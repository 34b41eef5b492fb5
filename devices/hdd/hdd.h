#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <vector>

#include "devices/drive_spec.h"

namespace iowatt::hdd {

enum class HddScheduler : std::uint8_t { fifo, elevator, sptf };

/// The keys of an HDD. `hdd.cpp` says what each means.
struct HddSpec {
  DriveIdentity identity{.kind = DriveKind::hdd};
  double rpm = 7200;
  std::uint32_t zones = 16;
  Bandwidth outer_rate{200e6};
  Share inner_rate{0.5};
  Duration track_seek = 1_ms;
  Duration average_seek = 8500_us;
  Duration full_seek = 16_ms;
  Duration write_settle = 1_ms;
  Bytes sector_size = 4_KiB;

  Bandwidth link{550e6};
  Duration command_overhead = 30_us;
  Duration turnaround;
  HddScheduler scheduler = HddScheduler::sptf;
  Duration max_wait = 1_s;

  Bytes read_ahead = 2_MiB;
  std::uint32_t read_segments = 16;
  bool writes_clear_reads = false;
  Bytes write_cache = 16_MiB;
  std::uint32_t write_segments = 32;
  Duration destage_after = 50_ms;
  Duration destage_slice = 50_ms;
  Duration destage_hold;
  Bytes destage_gather = 256_KiB;

  Watts active_power = 8_W;
  std::optional<Watts> seek_power;
  std::optional<Watts> write_seek_power;
  std::optional<Watts> read_power;
  std::optional<Watts> write_power;
  IdleSpec idle{.idle_power = 5_W,
                .doze_power = 3.5_W,
                .doze_exit = 500_ms,
                .low_rpm_power = 2.5_W,
                .low_rpm_exit = 4_s,
                .sleep_power = 0.8_W,
                .sleep_exit = 10_s,
                .wake_power = 20_W};
};

/// Where a byte lies on the platters.
struct SectorPlace {
  double radius = 0;  ///< From 0 at the outer edge to 1 at the inner.
  double angle = 0;   ///< In turns.
  std::int64_t track = 0;
  double byte_ns = 0;  ///< The time that a byte takes to pass the head.
};

/// A checked spec, and the geometry that follows from it. The zones are equally wide, and their rates fall in equal
/// steps. A rate is the sustained one, so the skew between tracks is part of it.
class HddDesign : public HddSpec {
public:
  static const Params<HddSpec>& params();
  explicit HddDesign(const Node& map);

  SectorPlace locate(std::uint64_t offset) const;
  /// Nanoseconds to move the arm over a share of its stroke, to another track.
  double seek_ns(double distance) const {
    return in_nanoseconds(track_seek) + root_ns_ * std::sqrt(distance) + linear_ns_ * distance;
  }
  /// The same, on average between random points within a share of the stroke.
  double mean_seek_ns(double span) const {
    return in_nanoseconds(track_seek) + root_ns_ * std::sqrt(span) * 8 / 15 + linear_ns_ * span / 3;
  }
  double turn_ns() const { return turn_ns_; }
  /// What a drive reads ahead of a sequential reader even when other requests wait.
  std::uint64_t least_read_ahead() const { return read_ahead.value / 8; }
  /// The most that one entry of the write cache grows to.
  std::uint64_t segment_bytes() const { return std::max<std::uint64_t>(write_cache.value / write_segments, 1 << 20); }

  /// What the arm's work adds to the idle power: to reach a sector, and while sectors pass.
  Watts positioning_power(bool write) const {
    const Watts for_reads = seek_power.value_or(active_power);
    return above_idle(write ? write_seek_power.value_or(for_reads) : for_reads);
  }
  Watts transfer_power(bool write) const {
    return above_idle((write ? write_power : read_power).value_or(active_power));
  }

private:
  Watts above_idle(Watts power) const { return std::max(power - idle.idle_power, Watts()); }

  struct Zone {
    double first_byte;
    double byte_ns;
  };

  double turn_ns_;
  double zone_tracks_;
  double root_ns_;
  double linear_ns_;
  std::vector<Zone> zone_table_;
};

std::unique_ptr<Drive> make_drive(std::shared_ptr<const HddDesign> design, Random random);
std::unique_ptr<FluidDrive> make_fluid_drive(std::shared_ptr<const HddDesign> design);

}  // namespace iowatt::hdd
