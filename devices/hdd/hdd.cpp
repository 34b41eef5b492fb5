#include "devices/hdd/hdd.h"

#include <algorithm>
#include <bit>

namespace iowatt::hdd {
namespace {

const Params<IdleSpec>& hdd_idle_params() {
  using I = IdleSpec;
  static const auto params =
      Params<I>()
          .add("idle_power", &I::idle_power, "Power when spinning and ready (Idle A)")
          .add("doze_after", &I::doze_after, "Idle time before the heads are parked (Idle B); off unless given")
          .add("doze_power", &I::doze_power, "Power with parked heads")
          .add("doze_exit", &I::doze_exit, "Time to load the heads again", between(0_s, 600_s))
          .add("low_rpm_after", &I::low_rpm_after, "Idle time before the platters slow down (Idle C); off unless given")
          .add("low_rpm_power", &I::low_rpm_power, "Power at that speed")
          .add("low_rpm_exit", &I::low_rpm_exit, "Time to regain full speed", between(0_s, 600_s))
          .add("spin_down", &I::sleep_after, "Idle time before the platters stop; off unless given")
          .add("standby_power", &I::sleep_power, "Power when spun down")
          .add("spin_up_time", &I::sleep_exit, "Time to spin up", between(0_s, 600_s))
          .add("spin_up_power", &I::wake_power, "Power while spinning up");
  return params;
}

}  // namespace

const Params<HddSpec>& HddDesign::params() {
  using H = HddSpec;
  constexpr Range rate = between(1e6, 1e11);
  constexpr Range delay = between(0_s, 1_s);
  static const auto params =
      Params<H>()
          .include(&H::identity, drive_identity_params())
          .add("rpm", &H::rpm, "Spindle speed", between(1'000, 30'000))
          .add("zones", &H::zones, "Bands of tracks, each with its own rate", between(1, 256))
          .add("outer_rate", &H::outer_rate, "Sustained rate of the outer zone, where addresses start", rate)
          .add("inner_rate", &H::inner_rate, "Rate of the inner zone, as a share of the outer", between(0.1, 1))
          .add("track_seek", &H::track_seek, "Seek to the next track", delay)
          .add("average_seek", &H::average_seek, "Mean seek between random tracks, for a read", delay)
          .add("full_seek", &H::full_seek, "Seek over the whole stroke; kept to what the other two allow", delay)
          .add("write_settle", &H::write_settle, "What a seek takes more before a write", delay)
          .add("sector_size", &H::sector_size, "Physical sector; writing part of one costs a turn",
               between(512_B, 64_KiB))
          .add("link", &H::link, "Payload rate of the interface", rate)
          .add("command_overhead", &H::command_overhead, "Latency of a request in driver and firmware",
               between(1_ns, 1_s))
          .add("turnaround", &H::turnaround, "What a write takes more when it follows a read", delay)
          .choice("scheduler", &H::scheduler, "Order of service; sptf is shortest positioning time first",
                  {"fifo", "elevator", "sptf"})
          .add("max_wait", &H::max_wait, "Age at which a request goes first, whatever the scheduler")
          .add("read_ahead", &H::read_ahead, "How far it reads on after a read; 0 for not at all", between(0_B, 1_GiB))
          .add("read_segments", &H::read_segments, "Runs of sectors that the read cache keeps", between(1, 1024))
          .add("writes_clear_reads", &H::writes_clear_reads, "A write stops read-ahead and empties the read cache")
          .add("write_cache", &H::write_cache, "Memory for writes not yet on the platters; 0 writes through")
          .add("write_segments", &H::write_segments, "Separate writes that the cache holds", between(1, 1024))
          .add("destage_after", &H::destage_after, "How long cached writes leave the arm to reads", between(0_s, 60_s))
          .add("destage_slice", &H::destage_slice, "How long they may then keep reads waiting", between(0_s, 60_s))
          .add("destage_hold", &H::destage_hold, "Least time that the arm stays with writes, in wait for more", delay)
          .add("destage_gather", &H::destage_gather, "Amount written at which that wait is dropped")
          .add("active_power", &H::active_power, "Power while the arm works, unless one of the next four is given")
          .add("seek_power", &H::seek_power, "Power while the arm seeks and waits for its sector")
          .add("write_seek_power", &H::write_seek_power, "The same before a write; seek_power unless given")
          .add("read_power", &H::read_power, "Power while it reads sectors")
          .add("write_power", &H::write_power, "Power while it writes sectors")
          .include(&H::idle, hdd_idle_params());
  return params;
}

HddDesign::HddDesign(const Node& map) : HddSpec(params().read(map)), turn_ns_(60e9 / rpm) {
  if (!std::has_single_bit(sector_size.value)) map.fail("sector_size must be a power of two, such as 512B or 4KiB");
  if (average_seek < track_seek) map.fail("average_seek must be at least track_seek");
  if (active_power < idle.idle_power) map.fail("active_power must be at least idle_power");
  check_idle_powers(idle, map);

  // seek = track_seek + a sqrt(d) + b d. Between random tracks sqrt(d) averages 8/15, and d a third.
  const double mean = in_nanoseconds(average_seek - track_seek);
  const double full = std::clamp(in_nanoseconds(full_seek - track_seek), mean * 15 / 8, mean * 3);
  root_ns_ = 5 * (mean - full / 3);
  linear_ns_ = full - root_ns_;

  const double mean_rate = outer_rate.value * (zones > 1 ? (1 + inner_rate.value) / 2 : 1);
  zone_tracks_ = static_cast<double>(identity.capacity.value) / (mean_rate * turn_ns_ * 1e-9 * zones);
  double first_byte = 0;
  for (std::uint32_t zone = 0; zone < zones; ++zone) {
    const double rate = outer_rate.value * std::lerp(1.0, inner_rate.value, zone / std::max(zones - 1.0, 1.0));
    zone_table_.push_back({first_byte, 1e9 / rate});
    first_byte += zone_tracks_ * rate * turn_ns_ * 1e-9;
  }
}

SectorPlace HddDesign::locate(std::uint64_t offset) const {
  const auto byte = static_cast<double>(offset);
  const auto zone = std::partition_point(zone_table_.begin() + 1, zone_table_.end(),
                                         [&](const Zone& z) { return z.first_byte <= byte; }) -
                    1;
  const double turns = static_cast<double>(zone - zone_table_.begin()) * zone_tracks_ +
                       (byte - zone->first_byte) * zone->byte_ns / turn_ns_;
  const auto track = static_cast<std::int64_t>(turns);
  return {turns / (zone_tracks_ * zones), turns - static_cast<double>(track), track, zone->byte_ns};
}

}  // namespace iowatt::hdd
