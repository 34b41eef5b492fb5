#include "sim/calibration/drives/calibration_knobs.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/params.h"

namespace iowatt::calibration {
namespace {

const std::vector<Knob>& all_knobs(DriveKind kind) {
  static const std::vector<Knob> ssd = {{"read_link", "bandwidth", 1e7, 1e11, large_reads},
                                        {"write_link", "bandwidth", 1e7, 1e11, large_writes},
                                        {"read_command", "duration", 100, 1e6, queued_reads},
                                        {"write_command", "duration", 100, 1e6, queued_writes},
                                        {"command_jitter", "share", 0.01, 1, queued_reads | queued_writes},
                                        {"turnaround", "duration", 10, 1e5, mixed_directions},
                                        {"coalesce_time", "duration", 100, 1e6, queued_reads | queued_writes},
                                        {"read_overhead", "duration", 100, 1e7, any_reads},
                                        {"write_overhead", "duration", 100, 1e7, any_writes},
                                        {"channel_rate", "bandwidth", 1e8, 2.4e9, several_read_sizes},
                                        {"read_time", "duration", 3e3, 3e5, any_reads},
                                        {"partial_read", "share", 0.05, 1, several_read_sizes},
                                        {"program_time", "duration", 7e4, 1e7, any_writes},
                                        {"slc_program_time", "duration", 5e4, 5e6, any_writes},
                                        {"erase_time", "duration", 5e5, 2e7, mixed_directions},
                                        {"scattered_read", "duration", 10, 1e5, several_read_sizes},
                                        {"suspend_time", "duration", 1e3, 2e6},
                                        {"suspend_jitter", "share", 0.01, 1},
                                        {"journal_time", "duration", 1e3, 2e6},
                                        {"cleaning_burst", "duration", 5e4, 1e8},
                                        {"cleaning_headroom", "size", 4096, 1 << 28}};
  static const std::vector<Knob> hdd = {{"outer_rate", "bandwidth", 1e7, 2e9, large_reads | large_writes},
                                        {"link", "bandwidth", 3e7, 3e9, large_writes},
                                        {"command_overhead", "duration", 1e3, 5e6, quick_requests},
                                        {"turnaround", "duration", 1e3, 1e7, mixed_directions},
                                        {"track_seek", "duration", 1e5, 2.5e6, short_seeks},
                                        {"average_seek", "duration", 2.5e6, 3e7, long_seeks},
                                        {"write_settle", "duration", 1e4, 1e7, any_writes},
                                        {"read_segments", "integer", 1, 256, short_seeks},
                                        {"read_ahead", "size", 1 << 16, 1 << 24, short_seeks},
                                        {"write_cache", "size", 1 << 20, 1 << 29, large_writes},
                                        {"write_segments", "integer", 1, 256, any_writes},
                                        {"destage_after", "duration", 1e6, 1e9, mixed_directions},
                                        {"destage_slice", "duration", 1e6, 1e9, mixed_directions},
                                        {"destage_hold", "duration", 1e5, 2e8, mixed_directions},
                                        {"destage_gather", "size", 4096, 1 << 26, mixed_directions}};
  return kind == DriveKind::hdd ? hdd : ssd;
}

unsigned evidence_in(std::span<const FioMeasurement> measurements) {
  unsigned evidence = 0;
  double read_size = 0;
  for (const FioMeasurement& m : measurements) {
    const unsigned of_reads = any_reads | (m.depth > 1 ? queued_reads : 0U) | (m.mean_size >= 32768 ? large_reads : 0U);
    const unsigned of_writes =
        any_writes | (m.depth > 1 ? queued_writes : 0U) | (m.mean_size >= 32768 ? large_writes : 0U);
    if (m.read.iops > 0) evidence |= of_reads;
    if (m.write.iops > 0) evidence |= of_writes;
    if (m.read.iops > 0 && m.write.iops > 0) evidence |= mixed_directions;
    if (!m.sequential) evidence |= m.span > 0.02 ? long_seeks : short_seeks;
    if (m.iops() > 5000) evidence |= quick_requests;
    if (m.read.iops > 0 && read_size == 0) read_size = m.mean_size;
    if (m.read.iops > 0 && m.mean_size != read_size) evidence |= several_read_sizes;
  }
  return evidence;
}

/// What the measurements of one direction alone show.
struct DirectionLimits {
  double peak_iops = 0;
  double peak_bandwidth = 0;
  double bandwidth_size = 0;  ///< The request size at which that peak was seen.
  double depth_at_peak = 0;
  double cpu_at_peak = 0;
  bool sequential_at_peak = false;  ///< Read-ahead then sets the rate, and the latency of the flash says nothing of it.
  double latency = 0;               ///< In nanoseconds, at the least depth, of the size nearest 4 KiB.
  double latency_size = 0;
  double streaming_rate = 0;  ///< The peak bandwidth of one sequential job of large requests.

  /// Whether the peak rate is over a third of what its depth would give at the least latency: it may be no plateau.
  bool still_scales() const {
    return !sequential_at_peak && depth_at_peak > 1 && peak_iops * latency * 1e-9 > 0.35 * depth_at_peak;
  }
};

DirectionLimits limits_of(std::span<const FioMeasurement> measurements, bool reads) {
  DirectionLimits limits;
  double nearest = INFINITY;
  for (const FioMeasurement& m : measurements) {
    if ((reads ? m.write : m.read).iops > 0 || !m.has_iops || m.offered_iops > 0) continue;
    if (m.iops() > limits.peak_iops) {
      limits.peak_iops = m.iops();
      limits.depth_at_peak = m.depth;
      limits.cpu_at_peak = m.cpu;
      limits.sequential_at_peak = m.sequential;
    }
    if (m.iops() * m.mean_size > limits.peak_bandwidth) {
      limits.peak_bandwidth = m.iops() * m.mean_size;
      limits.bandwidth_size = m.mean_size;
    }
    if (m.sequential && m.mean_size >= 32768)
      limits.streaming_rate = std::max(limits.streaming_rate, m.iops() * m.mean_size);
    // Among equals the slowest, which is the random one.
    const double latency = 1e9 * m.depth / m.iops();
    const double distance = m.depth * 100 + std::abs(std::log2(m.mean_size / 4096)) - latency * 1e-12;
    if (distance >= nearest) continue;
    nearest = distance;
    limits.latency = latency;
    limits.latency_size = m.mean_size;
  }
  return limits;
}

/// With `plateau`, the peak rate is the controller's limit. Otherwise it is short of any, the latency has grown with
/// the depth because completions are coalesced, and the limit is that of fio's own core.
void seed_ssd_direction(const DirectionLimits& seen, bool reads, bool plateau, Node& parameters) {
  if (seen.peak_iops == 0) return;
  const auto knob = [&](const std::string& key) { return knob_named(DriveKind::ssd, key); };
  const std::string side = reads ? "read" : "write";
  const Knob link = knob(side + "_link");
  const Knob command = knob(side + "_command");

  // Small requests, or a rate that still grows, bound the link from below only.
  if (seen.bandwidth_size >= 32768) {
    link.set(parameters, seen.peak_bandwidth * 1.01);
  } else if (link.get(parameters) < seen.peak_bandwidth * (plateau ? 1.1 : 3)) {
    link.set(parameters, seen.peak_bandwidth * (seen.peak_bandwidth > 600e6 || !plateau ? 3 : 1.1));
  }
  // SATA carries neither 650 MB/s nor 150,000 commands a second.
  if (seen.peak_bandwidth > 600e6 || seen.peak_iops > 150e3) {
    parameters.set("interface", Node::scalar("nvme"));
    if (Value<std::uint32_t>::read(*parameters.find("queue_depth")) <= 32)
      parameters.set("queue_depth", Node::scalar("1024"));
  }

  const double at_peak = 1e9 / seen.peak_iops;
  if (seen.depth_at_peak <= 1) {
    command.set(parameters, std::min(command.get(parameters), at_peak * 0.9));
  } else if (plateau) {
    command.set(parameters, at_peak);
    if (knob("command_jitter").get(parameters) == 0) knob("command_jitter").set(parameters, 0.5);
  } else {
    // A request costs less CPU the more of them fio handles at once.
    const double by_cpu = at_peak * std::min(seen.cpu_at_peak, 1.0) * 0.9;
    command.set(parameters, seen.cpu_at_peak > 0.5 ? by_cpu : std::min(command.get(parameters), at_peak * 0.7));
    parameters.set("coalesce_count", Node::scalar(fmt::format("{:.0f}", seen.depth_at_peak)));
    knob("coalesce_time").set(parameters, 0.8 * (at_peak * seen.depth_at_peak - seen.latency));
  }

  double rest = std::max(seen.latency - command.get(parameters) - 1e9 * seen.latency_size / link.get(parameters), 1e3);
  if (reads) {
    const Knob channel = knob("channel_rate");
    const double channels = Value<double>::read(*parameters.find("channels"));
    channel.set(parameters, std::max(channel.get(parameters), 2 * link.get(parameters) / channels));
    const double sense = knob("read_time").get(parameters) * knob("partial_read").get(parameters);
    if (sense > 0.7 * rest) knob("read_time").set(parameters, knob("read_time").get(parameters) * 0.7 * rest / sense);
    rest = std::max(rest - std::min(sense, 0.7 * rest) - 4096e9 / channel.get(parameters), 0.05 * rest);
  }
  knob(side + "_overhead").set(parameters, rest);
}

}  // namespace

const Knob& knob_named(DriveKind kind, std::string_view key) {
  return *std::ranges::find(all_knobs(kind), key, &Knob::key);
}

bool is_at_limit(const Node& parameters, DriveKind kind, const std::string& key) {
  if (key == "dies_per_channel") return Value<double>::read(*parameters.find(key)) >= most_dies_per_channel;
  const auto knob = std::ranges::find(all_knobs(kind), key, &Knob::key);
  if (knob == all_knobs(kind).end() || knob->type == "share" || knob->get(parameters) == 0) return false;
  return knob->get(parameters) >= knob->high ||
         ((key == "read_time" || key.ends_with("program_time")) && knob->get(parameters) <= knob->low);
}

double Knob::get(const Node& parameters) const {
  const Node& node = *parameters.find(key);
  if (type == "duration") return static_cast<double>(Value<Duration>::read(node).value);
  if (type == "bandwidth") return Value<Bandwidth>::read(node).value;
  if (type == "size") return static_cast<double>(Value<Bytes>::read(node).value);
  return Value<Share>::read(node).value;
}

void Knob::set(Node& parameters, double value) const {
  value = parse_number(fmt::format("{:.3g}", std::clamp(value, low, high)));
  const std::string text = type == "duration"    ? fmt::format("{}us", value / 1e3)
                           : type == "bandwidth" ? to_text(Bandwidth(value))
                           : type == "size"      ? fmt::format("{:.0f}KiB", value / 1024)
                           : type == "share"     ? to_text(Share(value))
                                                 : fmt::format("{:.0f}", value);
  parameters.set(key, Node::scalar(text));
}

std::vector<Knob> knobs_of(const Node& parameters, DriveKind kind, std::span<const FioMeasurement> measurements) {
  const unsigned evidence = evidence_in(measurements);
  std::vector<Knob> knobs = all_knobs(kind);
  std::erase_if(knobs, [&](const Knob& knob) { return (knob.needs & evidence) == 0 || knob.get(parameters) == 0; });
  return knobs;
}

std::vector<CalibrationSeed> seeds_of(const Node& parameters, DriveKind kind,
                                      std::span<const FioMeasurement> measurements) {
  const DirectionLimits reads = limits_of(measurements, true);
  const DirectionLimits writes = limits_of(measurements, false);
  std::vector<CalibrationSeed> seeds = {{parameters}};
  if (kind == DriveKind::hdd) {
    if (reads.streaming_rate > 0) {
      knob_named(kind, "outer_rate").set(seeds[0].parameters, reads.streaming_rate);
      seeds[0].held = {"outer_rate"};
    }
    return seeds;
  }
  for (const bool plateau : {true, false}) {
    if (!plateau && !reads.still_scales() && !writes.still_scales()) break;
    CalibrationSeed& seed = seeds.emplace_back(CalibrationSeed{.parameters = parameters, .favoured = !plateau});
    seed.parameters.set("coalesce_time", Node::scalar("0s"));
    seed_ssd_direction(writes, false, plateau || !writes.still_scales(), seed.parameters);
    seed_ssd_direction(reads, true, plateau || !reads.still_scales(), seed.parameters);
    if (!plateau && reads.still_scales()) seed.held.emplace_back("read_command");
    if (!plateau && writes.still_scales()) seed.held.emplace_back("write_command");
    // Enough dies that they are not the limit.
    const double busy_dies = reads.peak_iops * knob_named(kind, "read_time").get(seed.parameters) * 1e-9;
    double channels = Value<double>::read(*parameters.find("channels"));
    if (4 * busy_dies > channels * most_dies_per_channel && channels < 16) {
      channels = 16;
      seed.parameters.set("channels", Node::scalar("16"));
    }
    const double wanted = std::min(std::ceil(4 * busy_dies / channels), most_dies_per_channel);
    if (wanted > Value<double>::read(*parameters.find("dies_per_channel"))) {
      seed.parameters.set("dies_per_channel", Node::scalar(fmt::format("{}", wanted)));
    }
  }
  return seeds;
}

std::vector<Node> structural_variants(const Node& parameters, DriveKind kind,
                                      std::span<const FioMeasurement> measurements) {
  std::vector<Node> variants;
  const auto vary = [&](const std::string& key, const std::string& value) {
    if (parameters.find(key)->text != value) variants.emplace_back(parameters).set(key, Node::scalar(value));
  };
  const unsigned evidence = evidence_in(measurements);
  if (kind == DriveKind::hdd) {
    for (const char* scheduler : {"fifo", "elevator", "sptf"}) {
      if ((evidence & queued_reads) != 0) vary("scheduler", scheduler);
    }
    if ((evidence & any_writes) != 0) vary("write_cache", "0B");
    if ((evidence & mixed_directions) != 0 && knob_named(kind, "destage_hold").get(parameters) == 0) {
      // Firmware that keeps reads and writes far apart.
      variants.emplace_back(parameters)
          .merge(parse_yaml("{writes_clear_reads: true, turnaround: 1ms, destage_hold: 50ms, destage_after: 30ms, "
                            "destage_slice: 30ms}",
                            "variant"));
    }
    return variants;
  }
  const auto halve_and_double = [&](const std::string& key, double most) {
    const auto count = Value<std::uint32_t>::read(*parameters.find(key));
    if (count > 1) vary(key, fmt::format("{}", count / 2));
    if (2 * count <= most) vary(key, fmt::format("{}", count * 2));
  };
  if ((evidence & (several_read_sizes | mixed_directions)) != 0)
    halve_and_double("dies_per_channel", most_dies_per_channel);
  if ((evidence & mixed_directions) != 0) halve_and_double("planes", 8);
  return variants;
}

}  // namespace iowatt::calibration
