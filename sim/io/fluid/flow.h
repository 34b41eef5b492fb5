#pragma once

#include <limits>
#include <memory>
#include <vector>

#include "sim/io/fluid/fluid_drive_queue.h"
#include "sim/io/fluid/fluid_path.h"

namespace iowatt::io {

class FluidStream;
struct Flow;

/// What is among the users of a station that rates cannot follow well.
struct StationUsers {
  bool overloading = false;  ///< An open loop that gets less of it than it asks for.
  bool trimming = false;
  bool unlike_sizes = false;        ///< On a drive: one's requests are many times as large as another's.
  bool bursting = false;            ///< Bursts that its rates average over, and that fill much of the station.
  bool skewed = false;              ///< Hot spots that shorten an HDD's seeks, or the cleaning of a busy SSD.
  bool using_disk_cache = false;    ///< On an HDD: writes, or reads that are in order or close together.
  bool fitting_disk_cache = false;  ///< On an HDD: addresses so few that its cache holds much of them.
  std::uint32_t keeping_time = 0;   ///< Closed loops with an even rate, and short on-off bursts.
};

/// A drive, a link or a site's cores, with the flows that use it.
struct Station {
  enum class Kind : std::uint8_t { drive, link, node_cores, host_cores };
  struct User {
    Flow* flow;
    std::uint32_t use;  ///< Among the flow's.
  };

  Kind kind = Kind::drive;
  std::vector<User> users;
  FluidDriveQueue* queue = nullptr;  ///< Of a drive.
  DriveIndex drive = 0;
  const double* capacity = nullptr;  ///< Of any other.
  double load = 0;                   ///< The share of its capacity that is used. For a drive, by its data sheet.
  double open_load = 0;              ///< The part of that which open loops take.
  StationUsers kinds_of_users;
  bool stale = false;    ///< It has yet to answer what its users now ask.
  bool touched = false;  ///< In the sharing that is under way.
};

/// A stream, and what each of its stations allows it, in requests a second.
struct Flow {
  /// The first few uses have no station. They are the limits that the stream sets itself.
  enum OwnLimit : std::uint32_t {
    wish,        ///< What its workload asks for, within its cap.
    loop,        ///< Little's law, for a closed loop.
    few_drives,  ///< FluidPath::most_iops.
    cores,       ///< What one stream can get of its host.
    backbone,    ///< A link that is not shared.
    own_limits
  };
  struct Use {
    Station* station = nullptr;
    double amount = 0;  ///< For each request: operations, bytes or CPU work.
    double weight = 1;
    double allowance = std::numeric_limits<double>::infinity();
    double asked = -1;     ///< When the station last answered.
    double latency_s = 0;  ///< Of an operation on a drive. On a link or a store's cores: the wait of the mean request.
    const FluidPath::OnLink* on_link = nullptr;
  };

  double rate() const { return uses[tightest].allowance; }
  /// What it would take of a station, as far as the others allow.
  double rate_without(std::uint32_t use) const { return use == tightest ? second_least : rate(); }
  /// Finds the tightest of its uses and the next, after an allowance has changed.
  void rank();
  bool held_by_drive() const {
    return tightest == loop || tightest == few_drives ||
           (tightest >= own_limits && uses[tightest].station->kind == Station::Kind::drive);
  }

  std::shared_ptr<FluidStream> stream;
  std::vector<Use> uses;  ///< Its own limits, its drives in the order of its path, and then the others.
  std::uint32_t tightest = 0;
  std::uint32_t host_use = 0;  ///< 0 if its requests cost no CPU.
  double second_least = 0;
  double latency_s = 0;
  double link_wait_s = 0;      ///< The part of the latency that it waits for links.
  double node_wait_s = 0;      ///< Likewise for the cores of a store.
  double priced_at = -1;       ///< The rate for which the CPU work of a request was last worked out.
  double damping = 1;          ///< Of the steps towards the rate of a closed loop.
  double last_change = 0;      ///< The last such step, as a logarithm.
  bool stale = false;          ///< An allowance or a latency of its has changed.
  bool touched = false;        ///< In the sharing that is under way.
  bool waits_changed = false;  ///< On a link or a store's cores, in the last sharing that touched it.
  // Marks by which a sampler knows that it has seen the flow already.
  std::uint64_t last_update = 0;
  std::uint64_t last_survey = 0;
};

}  // namespace iowatt::io
