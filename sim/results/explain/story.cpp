#include "sim/results/explain/story.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/ratio.h"
#include "core/strings.h"
#include "core/units.h"
#include "sim/io/causes.h"

namespace iowatt::results {
namespace {

constexpr std::size_t most_told_events = 12;
constexpr std::size_t most_told_violations = 6;
constexpr std::size_t most_told_volumes = 6;

struct Moment {
  double time_s = 0;
  std::string text;
  std::string cause;
  bool timed = true;
};

std::string clock_text(double seconds) {
  if (seconds < 120) return fmt::format("{:.5g} s", seconds);
  std::vector<std::string> parts;
  auto left = static_cast<std::int64_t>(std::llround(std::min(seconds, 1e15)));
  for (const auto& [size, unit] : {std::pair{86'400, "d"}, {3'600, "h"}, {60, "min"}, {1, "s"}}) {
    if (left >= size) parts.push_back(fmt::format("{} {}", left / size, unit));
    left %= size;
  }
  return join(parts, " ");
}

std::string place_text(const EventRecord& event) {
  if (event.device.empty()) return event.host;
  return fmt::format("{}, with its storage on {}", event.host, join(split(event.device, ';'), ", "));
}

std::string event_text(const EventRecord& event) {
  static const std::map<std::string, const char*> phrases = {{"arrival", "Arrived"},
                                                             {"placement", "Was placed on {place}"},
                                                             {"mirror", "Had a mirror on {device}"},
                                                             {"boot", "Had {host} booted"},
                                                             {"start", "Started to run"},
                                                             {"wait", "Had to wait for room"},
                                                             {"rejection", "Was rejected"},
                                                             {"refusal", "Could not go to {host}"},
                                                             {"move-start", "Began to move to {place}"},
                                                             {"move", "Completed its move to {host}"},
                                                             {"move-abort", "Gave up its move to {host}"},
                                                             {"eviction", "Lost its place on {host}"},
                                                             {"departure", "Left"}};
  const auto phrase = phrases.find(event.event);
  const std::string text = phrase == phrases.end()
                               ? event.event
                               : fmt::format(fmt::runtime(phrase->second), fmt::arg("place", place_text(event)),
                                             fmt::arg("host", event.host), fmt::arg("device", event.device));
  const bool said_already = event.event == "move" || event.event == "boot";
  return text + (event.reason.empty() || said_already ? "." : ": " + event.reason + ".");
}

std::string miss_text(const ViolationRecord& violation) {
  const std::string& objective = violation.objective;
  if (objective == "availability") return violation.cause == "outage" ? "was out of service" : "got nothing done";
  if (objective == "failed_requests")
    return fmt::format("had up to {:.3g}% of its requests fail", 100 * violation.measured);
  const auto amount = [&](double value) {
    if (objective == "p99" || objective == "mean") return rounded(from_seconds(value * 1e-6));
    if (objective == "bandwidth")
      return rounded(Bytes(static_cast<std::uint64_t>(std::clamp(value, 0.0, 1e18)))) + "/s";
    return objective.ends_with("_loss") ? fmt::format("{:.1f}%", 100 * value)
                                        : fmt::format("{:.{}f}", value, value < 10 ? 1 : 0);
  };
  return fmt::format("missed its {} of {}, with {} at worst", objective, amount(violation.limit),
                     amount(violation.measured));
}

std::string cause_text(const ViolationRecord& violation) {
  constexpr std::array<const char*, io::cause_names.size()> meanings = {
      "its storage is too slow even with nothing in the way",
      "requests waited for the drive",
      "the SSD was busy with garbage collection",
      "the drive had to wake up",
      "its own max_iops or max_bandwidth held it back",
      "its I/O waited for CPU time",
      "its requests spent the time on the network",
      "a move stopped it, or copied data in its way",
      "lost copies were being made again",
      "its guest was not running, or its data was out of reach"};
  const auto index =
      static_cast<std::size_t>(std::ranges::find(io::cause_names, violation.cause) - io::cause_names.begin());
  std::string text = violation.cause + (index < meanings.size() ? fmt::format(" ({})", meanings[index]) : "");
  if (violation.neighbour.empty()) return text;
  return text + (violation.cause == "cleaning" ? ", mostly for the writes of " : ", mostly behind ") +
         violation.neighbour;
}

/// The first few and the last few.
void add_event_moments(const std::vector<EventRecord>& events, std::vector<Moment>& moments) {
  const std::size_t skipped = events.size() > most_told_events + 1 ? events.size() - most_told_events : 0;
  for (std::size_t i = 0; i < events.size(); ++i) {
    if (skipped > 0 && i == most_told_events / 2) {
      moments.push_back({events[i].time_s, fmt::format("... {} more events ...", skipped), "", false});
      i += skipped;
    }
    moments.push_back({events[i].time_s, event_text(events[i])});
  }
}

/// The first and the longest. Returns how many others there are.
std::size_t add_violation_moments(const GuestRecord& guest, std::vector<Moment>& moments) {
  using Stretch = std::pair<const VolumeRecord*, const ViolationRecord*>;
  std::vector<Stretch> all;
  for (const VolumeRecord& volume : guest.volumes) {
    for (const ViolationRecord& violation : volume.violations) all.emplace_back(&volume, &violation);
  }
  if (all.empty()) return 0;
  std::ranges::stable_sort(all, {}, [](const Stretch& each) { return each.second->start_s; });
  std::stable_sort(all.begin() + 1, all.end(), [](const Stretch& a, const Stretch& b) {
    return a.second->end_s - a.second->start_s > b.second->end_s - b.second->start_s;
  });
  const std::size_t told = std::min(all.size(), most_told_violations);
  for (const auto& [volume, violation] : std::span(all).first(told)) {
    moments.push_back(
        {violation->start_s,
         fmt::format("Until {}, {} {}.", clock_text(violation->end_s), volume->name, miss_text(*violation)),
         "Cause: " + cause_text(*violation) + "."});
  }
  return all.size() - told;
}

std::string volume_ending(const VolumeRecord& volume) {
  const std::string p99 = volume.p99_us ? " Its p99 was " + rounded(from_seconds(*volume.p99_us * 1e-6)) + "." : "";
  if (!volume.has_objective) return volume.name + " has no objective." + p99;
  if (volume.judged_s <= 0) return volume.name + " was never judged.";
  if (volume.violated_s <= 0) return volume.name + " kept its objectives." + p99;
  return fmt::format("{} missed its objectives for {} of {} ({:.3g}%).{}", volume.name, clock_text(volume.violated_s),
                     clock_text(volume.judged_s), 100 * ratio(volume.violated_s, volume.judged_s), p99);
}

}  // namespace

Story story_of(const GuestRecord& guest, const RunRecords& run) {
  std::vector<Moment> moments;
  add_event_moments(guest.events, moments);
  const std::size_t untold = add_violation_moments(guest, moments);
  std::ranges::stable_sort(moments, {}, &Moment::time_s);
  Story story;
  for (Moment& moment : moments)
    story.lines.push_back(
        {moment.timed ? clock_text(moment.time_s) : "", std::move(moment.text), std::move(moment.cause)});

  if (untold > 0) story.ending.push_back(fmt::format("violations.csv has {} more, none of them longer.", untold));
  std::vector<const VolumeRecord*> volumes;
  for (const VolumeRecord& volume : guest.volumes) volumes.push_back(&volume);
  std::ranges::stable_sort(volumes, std::greater(), &VolumeRecord::violated_s);
  for (const VolumeRecord* volume : std::span(volumes).first(std::min(volumes.size(), most_told_volumes)))
    story.ending.push_back(volume_ending(*volume));
  if (volumes.size() > most_told_volumes)
    story.ending.push_back(fmt::format("{} more of its volumes did no worse.", volumes.size() - most_told_volumes));
  if (guest.state == "running")
    story.ending.push_back(fmt::format("At the end it was running on {}.", guest.last_host));
  if (guest.state == "starting" || guest.state == "waiting" || guest.state == "stranded")
    story.ending.push_back(fmt::format("At the end it was still {}.", guest.state));
  if (guest.state == "failed") story.ending.emplace_back("Its job lost requests, and so has failed.");
  if (run.events_end_s)
    story.ending.push_back(
        fmt::format("events.csv was full at {}, so later events may be missing here.", clock_text(*run.events_end_s)));
  if (run.violations_left_out && !volumes.empty() && volumes.front()->violated_s > 0)
    story.ending.emplace_back("violations.csv was full, so short stretches may be missing here.");
  return story;
}

}  // namespace iowatt::results
