#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace iowatt::results {

// Rows of a run's tables, as they are read back.

struct EventRecord {
  double time_s = 0;
  std::string event;
  std::string host;
  std::string device;
  std::string reason;
};

struct ViolationRecord {
  double start_s = 0;
  double end_s = 0;
  std::string objective;
  double limit = 0;
  double measured = 0;
  std::string cause;
  std::string neighbour;
};

struct VolumeRecord {
  std::string name;
  bool has_objective = false;
  double judged_s = 0;
  double violated_s = 0;
  std::optional<double> p99_us;
  std::vector<ViolationRecord> violations;
};

struct GuestRecord {
  std::string state;
  std::string last_host;
  std::vector<EventRecord> events;
  std::vector<VolumeRecord> volumes;
};

struct RunRecords {
  std::map<std::string, GuestRecord, std::less<>> guests;
  std::vector<EventRecord> of_hardware;  ///< The events that concern no guest.
  std::optional<double> events_end_s;    ///< From when most events were left out.
  bool violations_left_out = false;
};

/// From the tables in `folder`, which may hold other runs too. With `only`, of that guest alone.
RunRecords read_run_records(const std::string& folder, const std::string& run,
                            const std::optional<std::string>& only = {});

}  // namespace iowatt::results
