#include "sim/study/calibration_knobs.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/params.h"

namespace iowatt {
namespace {

const std::vector<Knob>& all_knobs(DriveKind kind) {
  static const std::vector<Knob> ssd = {
      {"read_link", "bandwidth", 1e7, 1e11},    {"write_link", "bandwidth", 1e7, 1e11},
      {"read_command", "duration", 100, 1e6},   {"write_command", "duration", 100, 1e6},
      {"command_jitter", "share", 0.01, 1},     {"read_overhead", "duration", 100, 1e7},
      {"write_overhead", "duration", 100, 1e7}, {"channel_rate", "bandwidth", 5e7, 5e9},
      {"read_time", "duration", 2e3, 1e6},      {"partial_read", "share", 0.05, 1},
      {"program_time", "duration", 1e4, 2e7},   {"slc_program_time", "duration", 1e4, 2e7},
      {"erase_time", "duration", 5e5, 3e7}};
  static const std::vector<Knob> hdd = {
      {"outer_rate", "bandwidth", 1e7, 2e9},      {"link", "bandwidth", 3e7, 3e9},
      {"command_overhead", "duration", 1e3, 5e6}, {"turnaround", "duration", 1e3, 1e7},
      {"track_seek", "duration", 1e5, 2.5e6},     {"average_seek", "duration", 2.5e6, 3e7},
      {"write_settle", "duration", 1e4, 1e7},     {"read_segments", "integer", 1, 256},
      {"write_segments", "integer", 1, 256},      {"destage_after", "duration", 1e6, 1e9},
      {"destage_slice", "duration", 1e6, 1e9},    {"destage_hold", "duration", 1e5, 2e8},
      {"destage_gather", "size", 4096, 1 << 26}};
  return kind == DriveKind::hdd ? hdd : ssd;
}

const Knob& knob_named(DriveKind kind, std::string_view key) {
  return *std::ranges::find(all_knobs(kind), key, &Knob::key);
}

/// What the measurements of one direction alone show.
struct DirectionLimits {
  double peak_iops = 0;
  double peak_bandwidth = 0;
  double bandwidth_size = 0;  ///< The request size at which that peak was seen.
  double depth_at_peak = 0;
  double cpu_at_peak = 0;
  double latency = 0;  ///< In nanoseconds, at the least depth, of the size nearest 4 KiB.
  double latency_size = 0;
};

DirectionLimits limits_of(std::span<const Measurement> measurements, bool reads) {
  DirectionLimits limits;
  double nearest = INFINITY;
  for (const Measurement& m : measurements) {
    if ((reads ? m.write : m.read).iops > 0) continue;
    if (m.iops() > limits.peak_iops) {
      limits.peak_iops = m.iops();
      limits.depth_at_peak = m.depth;
      limits.cpu_at_peak = m.cpu;
    }
    if (m.iops() * m.mean_size > limits.peak_bandwidth) {
      limits.peak_bandwidth = m.iops() * m.mean_size;
      limits.bandwidth_size = m.mean_size;
    }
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

void seed_ssd_direction(const DirectionLimits& seen, bool reads, Node& parameters) {
  if (seen.peak_iops == 0) return;
  const auto knob = [&](const std::string& key) { return knob_named(DriveKind::ssd, key); };
  const std::string side = reads ? "read" : "write";
  const Knob link = knob(side + "_link");
  const Knob command = knob(side + "_command");

  // Small requests bound the link from below only.
  const bool streamed = seen.bandwidth_size >= 32768;
  link.set(parameters,
           streamed ? seen.peak_bandwidth * 1.01 : std::max(link.get(parameters), seen.peak_bandwidth * 1.1));
  if (!streamed && link.get(parameters) > 600e6)
    link.set(parameters, std::max(link.get(parameters), seen.peak_bandwidth * 3));
  if (link.get(parameters) > 650e6) parameters.set("interface", Node::scalar("nvme"));

  // A rate far below what its depth would allow is a plateau. Short of one, fio's own core sets the limit.
  const double efficiency = seen.peak_iops * seen.latency * 1e-9 / seen.depth_at_peak;
  const double at_peak = 1e9 / seen.peak_iops;
  if (seen.depth_at_peak > 1) {
    const double by_cpu = seen.cpu_at_peak > 0.5 ? at_peak * std::min(seen.cpu_at_peak, 1.0) * 0.9 : 0;
    command.set(parameters, efficiency < 0.4 ? at_peak
                            : by_cpu > 0     ? by_cpu
                                             : std::min(command.get(parameters), at_peak * 0.7));
    if (knob("command_jitter").get(parameters) == 0) knob("command_jitter").set(parameters, 0.5);
  } else {
    command.set(parameters, std::min(command.get(parameters), at_peak / 2));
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

std::vector<Knob> knobs_of(const Node& parameters, DriveKind kind) {
  std::vector<Knob> knobs = all_knobs(kind);
  std::erase_if(knobs, [&](const Knob& knob) { return knob.get(parameters) == 0; });
  return knobs;
}

Node seeded_by(std::span<const Measurement> measurements, Node parameters, DriveKind kind) {
  if (kind == DriveKind::hdd) return parameters;
  for (const bool reads : {true, false}) seed_ssd_direction(limits_of(measurements, reads), reads, parameters);
  return parameters;
}

std::vector<Node> structural_variants(const Node& parameters, DriveKind kind,
                                      std::span<const Measurement> measurements) {
  std::vector<Node> variants;
  const auto vary = [&](const std::string& key, const std::string& value) {
    if (parameters.find(key)->text != value) variants.emplace_back(parameters).set(key, Node::scalar(value));
  };
  const bool queued = std::ranges::any_of(measurements, [](const Measurement& m) { return m.depth > 2; });
  if (kind == DriveKind::hdd) {
    for (const char* scheduler : {"fifo", "elevator", "sptf"}) {
      if (queued) vary("scheduler", scheduler);
    }
    if (std::ranges::any_of(measurements, [](const Measurement& m) { return m.write.iops > 0; }))
      vary("write_cache", "0B");
    return variants;
  }
  const auto dies = Value<std::uint32_t>::read(*parameters.find("dies_per_channel"));
  if (dies > 1) vary("dies_per_channel", fmt::format("{}", dies / 2));
  if (dies <= 32) vary("dies_per_channel", fmt::format("{}", dies * 2));
  return variants;
}

}  // namespace iowatt
