#include "tools/report/placement_map.h"

#include <fmt/compile.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "sim/results/tables/table_reader.h"
#include "tools/report/data_text.h"

namespace iowatt::report {
namespace {

/// Of guests on a host, and of volumes on a device.
constexpr std::size_t most_stays = 400;

struct Stay {
  const std::string* guest = nullptr;
  const results::VolumeRecord* volume = nullptr;  ///< Null for the guest itself, and for a mirror.
  double from_s = 0;
  double to_s = HUGE_VAL;
};

struct Spot {
  std::string name;
  std::string model;
  std::vector<Stay> stays;
  std::vector<std::pair<double, double>> failures;  ///< From when to when.
};

struct Machine {
  Spot itself;
  std::vector<Spot> devices;
  bool is_store = false;
  double violated_s = 0;
};

/// Times that never come are null.
std::string time_text(double seconds) {
  return std::isfinite(seconds * 1e3) ? fmt::format(FMT_COMPILE("{}"), std::round(seconds * 1e3) / 1e3) : "null";
}

std::string stretch_text(double from_s, double to_s) { return "[" + time_text(from_s) + "," + time_text(to_s) + "]"; }

class MapMaker {
public:
  explicit MapMaker(const std::string& folder) {
    for (results::TableReader rows(folder + "/hosts.csv", {"host", "kind", "model"}); rows.next();) {
      numbers_[rows.text(0)] = machines_.size();
      machines_.push_back({{rows.text(0), rows.text(2)}, {}, rows.text(1) == "store"});
    }
    for (results::TableReader rows(folder + "/drives.csv", {"host", "drive", "kind", "model"}); rows.next();) {
      Machine* machine = machine_named(rows.text(0));
      if (machine != nullptr && !machine->is_store) machine->devices.push_back({rows.text(1), rows.text(3)});
    }
  }

  void follow(const std::string& name, const results::GuestRecord& guest) {
    const std::vector<results::EventRecord>& events = guest.events;
    const auto arrives = [](const results::EventRecord& event) {
      return event.event == "placement" || event.event == "move";
    };
    const auto leaves = [&](const results::EventRecord& event) {
      return arrives(event) || event.event == "eviction" || event.event == "departure";
    };
    for (auto event = events.begin(); event != events.end(); ++event) {
      if (!arrives(*event) && event->event != "mirror") continue;
      const auto end = std::find_if(event + 1, events.end(), leaves);
      const Stay stay{&name, nullptr, event->time_s, end != events.end() ? end->time_s : HUGE_VAL};
      Machine* host = machine_named(event->host);
      if (host == nullptr) continue;
      if (!arrives(*event)) {
        add_volume(*host, event->device, stay);
        continue;
      }
      host->itself.stays.push_back(stay);
      std::string_view rest = event->device;
      for (const results::VolumeRecord& volume : guest.volumes)
        add_volume(*host, take_device(rest, event->host), {&name, &volume, stay.from_s, stay.to_s});
    }
  }

  void note(const results::EventRecord& event) {
    Machine* machine = machine_named(event.host);
    if (machine == nullptr || (event.event != "failure" && event.event != "repair")) return;
    const auto drive = std::ranges::find(machine->devices, event.device, &Spot::name);
    if (!event.device.empty() && drive == machine->devices.end()) return;
    auto& failures = (event.device.empty() ? machine->itself : *drive).failures;
    if (event.event == "failure") failures.emplace_back(event.time_s, HUGE_VAL);
    if (event.event == "repair" && !failures.empty()) failures.back().second = event.time_s;
  }

  std::string text(std::size_t most_bytes) const {
    std::vector<const Machine*> order;
    for (const Machine& machine : machines_) order.push_back(&machine);
    std::ranges::stable_sort(order, std::greater(), [](const Machine* machine) {
      return std::pair(machine->violated_s, !machine->itself.stays.empty());
    });
    std::string hosts = "[]";
    for (const Machine* machine : order) {
      std::string host = spot_text(machine->itself);
      std::string devices = "[]";
      for (const Spot& device : machine->devices) add_item(devices, spot_text(device));
      if (!machine->devices.empty()) add_member(host, "devices", devices);
      if (machine->is_store) add_member(host, "store", "true");
      if (hosts.size() + host.size() <= most_bytes) {
        add_item(hosts, host);
      } else if (hosts != "[]") {
        break;
      }
    }
    std::string map = data_text({{"count", machines_.size()}});
    add_member(map, "hosts", hosts);
    return map;
  }

private:
  Machine* machine_named(const std::string& name) {
    const auto found = numbers_.find(name);
    return found != numbers_.end() ? &machines_[found->second] : nullptr;
  }

  /// The first of a list of devices, whose names may hold the separator themselves: a drive of the host, or a store.
  std::string take_device(std::string_view& list, const std::string& host) {
    std::size_t end = list.find(';', list.starts_with(host + "/") ? host.size() : 0);
    while (end != std::string_view::npos && !list.starts_with(host + "/") &&
           !machine_named(std::string(list.substr(0, end))))
      end = list.find(';', end + 1);
    std::string device(list.substr(0, end));
    list = end == std::string_view::npos ? "" : list.substr(end + 1);
    return device;
  }

  void add_volume(Machine& host, const std::string& device, const Stay& stay) {
    Machine* store = machine_named(device);
    Machine& machine = store != nullptr && store->is_store ? *store : host;
    (machine.is_store ? machine.itself : device_of(host, device)).stays.push_back(stay);
    if (stay.volume == nullptr) return;
    for (const results::ViolationRecord& violation : stay.volume->violations)
      machine.violated_s +=
          std::max(0.0, std::min(stay.to_s, violation.end_s) - std::max(stay.from_s, violation.start_s));
  }

  /// A RAID set, HOST/FIRST-LAST, takes the place of its drives.
  static Spot& device_of(Machine& host, const std::string& name) {
    std::vector<Spot>& devices = host.devices;
    if (const auto known = std::ranges::find(devices, name, &Spot::name); known != devices.end()) return *known;
    const std::size_t dash = name.rfind('-');
    const auto first = std::ranges::find(devices, name.substr(0, dash), &Spot::name);
    const auto last = std::ranges::find(devices, host.itself.name + "/" + name.substr(dash + 1), &Spot::name);
    if (last == devices.end() || first >= last) return devices.emplace_back(Spot{name});
    first->name = name;
    first->model = std::to_string(last - first + 1) + " × " + first->model;
    return *(devices.erase(first + 1, last + 1) - 1);
  }

  /// A stay is [guest, from, to], and for a volume also its name and its violations, each [from, to, cause].
  static std::string stay_text(const Stay& stay) {
    std::string entry = "[]";
    add_item(entry, string_text(*stay.guest));
    add_item(entry, time_text(stay.from_s));
    add_item(entry, time_text(stay.to_s));
    if (stay.volume == nullptr) return entry;
    add_item(entry, string_text(stay.volume->name.substr(std::min(stay.guest->size(), stay.volume->name.size()))));
    for (const results::ViolationRecord& violation : stay.volume->violations) {
      if (violation.end_s <= stay.from_s || violation.start_s >= stay.to_s) continue;
      std::string stretch = stretch_text(violation.start_s, violation.end_s);
      add_item(stretch, string_text(violation.cause));
      add_item(entry, stretch);
    }
    return entry;
  }

  static std::string spot_text(const Spot& spot) {
    std::string stays = "[]";
    for (const Stay& stay : std::span(spot.stays).first(std::min(spot.stays.size(), most_stays)))
      add_item(stays, stay_text(stay));
    std::string failures = "[]";
    for (const auto& [from_s, to_s] : spot.failures) add_item(failures, stretch_text(from_s, to_s));
    std::string text = "{}";
    add_member(text, "name", string_text(spot.name));
    add_member(text, "model", string_text(spot.model));
    add_member(text, "stays", stays);
    if (!spot.failures.empty()) add_member(text, "failures", failures);
    if (spot.stays.size() > most_stays) add_member(text, "left_out", std::to_string(spot.stays.size() - most_stays));
    return text;
  }

  std::vector<Machine> machines_;
  std::unordered_map<std::string, std::size_t> numbers_;
};

}  // namespace

std::string placement_map(const std::string& run_folder, const results::RunRecords& records, std::size_t most_bytes) {
  MapMaker maker(run_folder);
  for (const auto& [name, guest] : records.guests) maker.follow(name, guest);
  for (const results::EventRecord& event : records.of_hardware) maker.note(event);
  std::string map = maker.text(most_bytes);
  add_member(map, "known_until_s", time_text(records.events_end_s.value_or(HUGE_VAL)));
  return map;
}

}  // namespace iowatt::report
