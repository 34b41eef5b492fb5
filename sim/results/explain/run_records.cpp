#include "sim/results/explain/run_records.h"

#include <unordered_map>

#include "sim/results/tables/run_tables.h"
#include "sim/results/tables/table_reader.h"

namespace iowatt::results {
namespace {

void read_volume_records(const std::string& folder, const std::string& run, RunRecords& records) {
  TableReader rows(folder + "/volumes.csv",
                   {"run", "guest", "volume", "has_objective", "judged_s", "violated_s", "latency_p99_us"});
  while (rows.next()) {
    const auto guest = records.guests.find(rows.text(1));
    if (rows.text(0) != run || guest == records.guests.end()) continue;
    guest->second.volumes.push_back(
        {rows.text(2), rows.text(3) == "TRUE", rows.number(4), rows.number(5), rows.number_if_any(6)});
  }
}

void read_violation_records(const std::string& folder, const std::string& run, RunRecords& records) {
  std::unordered_map<std::string_view, VolumeRecord*> volumes;
  for (auto& entry : records.guests) {
    for (VolumeRecord& volume : entry.second.volumes) volumes[volume.name] = &volume;
  }
  TableReader rows(folder + "/" + violations_file,
                   {"run", "volume", "start_s", "end_s", "objective", "limit", "measured", "cause", "neighbour"});
  while (rows.next()) {
    const auto volume = volumes.find(rows.text(1));
    if (rows.text(0) != run || volume == volumes.end()) continue;
    volume->second->violations.push_back(
        {rows.number(2), rows.number(3), rows.text(4), rows.number(5), rows.number(6), rows.text(7), rows.text(8)});
  }
}

void read_event_records(const std::string& folder, const std::string& run, RunRecords& records) {
  std::unordered_map<std::string_view, std::vector<EventRecord>*> lists = {{"", &records.of_hardware}};
  for (auto& [name, guest] : records.guests) lists[name] = &guest.events;
  TableReader rows(folder + "/" + events_file, {"run", "guest", "time_s", "event", "host", "device", "reason"});
  while (rows.next()) {
    if (rows.text(0) != run) continue;
    if (rows.text(3) == "left-out") records.events_end_s = rows.number(2);
    if (const auto list = lists.find(rows.text(1)); list != lists.end())
      list->second->push_back({rows.number(2), rows.text(3), rows.text(4), rows.text(5), rows.text(6)});
  }
}

}  // namespace

RunRecords read_run_records(const std::string& folder, const std::string& run, const std::optional<std::string>& only) {
  RunRecords records;
  for (TableReader rows(folder + "/guests.csv", {"run", "guest", "state", "host"}); rows.next();) {
    if (rows.text(0) == run && (!only || rows.text(1) == *only))
      records.guests[rows.text(1)] = {rows.text(2), rows.text(3)};
  }
  read_volume_records(folder, run, records);
  read_violation_records(folder, run, records);
  read_event_records(folder, run, records);
  return records;
}

}  // namespace iowatt::results
