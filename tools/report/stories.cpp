#include "tools/report/stories.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "sim/results/explain/story.h"
#include "tools/report/data_text.h"

namespace iowatt::report {
namespace {

constexpr std::size_t most_stories = 500;

using NamedGuest = std::pair<const std::string, results::GuestRecord>;

/// Those that missed their objectives for longest come first, and then those that were let down in another way.
std::vector<const NamedGuest*> by_trouble(const results::RunRecords& records) {
  std::vector<const NamedGuest*> guests;
  for (const NamedGuest& guest : records.guests) guests.push_back(&guest);
  std::ranges::stable_sort(guests, std::greater(), [](const NamedGuest* guest) {
    double violated_s = 0;
    for (const results::VolumeRecord& volume : guest->second.volumes) violated_s += volume.violated_s;
    const std::string& state = guest->second.state;
    return std::pair(violated_s, state != "running" && state != "left" && state != "finished");
  });
  return guests;
}

void put_those_led_to_first(std::vector<const NamedGuest*>& guests, const results::Json& detail) {
  std::set<std::string> worst;
  for (const results::Json& volume : detail.at("worst_volumes")) worst.insert(volume.at("name").get<std::string>());
  const double origin_s = detail.at("times_s").front();
  const double interval_s = detail.at("violations").at("interval_s");
  std::set<std::pair<std::string, double>> bars;
  std::set<const NamedGuest*> first;
  for (const NamedGuest* guest : guests) {
    for (const results::VolumeRecord& volume : guest->second.volumes) {
      if (worst.contains(volume.name)) first.insert(guest);
      for (const results::ViolationRecord& violation : volume.violations) {
        const double end = std::min((violation.end_s - origin_s) / interval_s, 1000.0);
        for (double bar = std::floor(std::max(0.0, violation.start_s - origin_s) / interval_s); bar < end; ++bar) {
          if (bars.emplace(violation.cause, bar).second) first.insert(guest);
        }
      }
    }
  }
  std::stable_partition(guests.begin(), guests.end(), [&](const NamedGuest* guest) { return first.contains(guest); });
}

std::string story_text(const NamedGuest& guest, const results::RunRecords& records) {
  const results::Story story = results::story_of(guest.second, records);
  std::string lines = "[]";
  for (const results::Story::Line& line : story.lines)
    add_item(lines, "[" + string_text(line.time) + "," + string_text(line.text) + "," + string_text(line.cause) + "]");
  results::Json volumes = results::Json::array();
  results::Json stretches = results::Json::array();
  for (const results::VolumeRecord& volume : guest.second.volumes) {
    volumes.push_back(volume.name);
    for (const results::ViolationRecord& each : volume.violations)
      stretches.push_back({each.start_s, each.end_s, each.cause});
  }
  std::string text = data_text({{"name", guest.first},
                                {"volumes", std::move(volumes)},
                                {"ending", story.ending},
                                {"stretches", std::move(stretches)}});
  add_member(text, "lines", lines);
  return text;
}

}  // namespace

std::string stories_data(const results::RunRecords& records, const results::Json& detail, std::size_t most_bytes) {
  std::vector<const NamedGuest*> guests = by_trouble(records);
  put_those_led_to_first(guests, detail);
  std::string stories = "[]";
  for (const NamedGuest* guest : std::span(guests).first(std::min(guests.size(), most_stories))) {
    const std::string story = story_text(*guest, records);
    if (stories.size() + story.size() <= most_bytes) add_item(stories, story);
  }
  return stories;
}

}  // namespace iowatt::report
