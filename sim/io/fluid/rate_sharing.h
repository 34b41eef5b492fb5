#pragma once

#include <deque>
#include <unordered_map>

#include "core/fair_share.h"
#include "sim/io/fluid/fluid_drive_queue.h"
#include "sim/io/fluid/fluid_stream.h"

namespace iowatt::io {

struct Flow;

/// A drive, a link or a site's cores, with the flows that use it.
struct Station {
  struct User {
    Flow* flow;
    std::uint32_t use;  ///< Among the flow's.
  };

  std::vector<User> users;
  FluidDriveQueue* queue = nullptr;  ///< Of a drive.
  DriveIndex drive = 0;
  const double* capacity = nullptr;  ///< Of any other.
  bool stale = false;                ///< It has yet to answer what its users now ask.
  bool touched = false;              ///< In the sharing that is under way.
};

/// A stream, and what each of its stations allows it, in requests a second.
struct Flow {
  /// The first few uses have no station. They are the limits that the stream sets itself.
  enum OwnLimit : std::uint32_t { wish, loop, cores, backbone, own_limits };
  struct Use {
    Station* station = nullptr;
    double amount = 0;  ///< For each request: operations, bytes or CPU work.
    double weight = 1;
    double allowance = std::numeric_limits<double>::infinity();
    double asked = -1;     ///< When the station last answered.
    double latency_s = 0;  ///< Of a drive.
  };

  double rate() const { return uses[tightest].allowance; }
  /// What it would take of a station, as far as the others allow.
  double rate_without(std::uint32_t use) const { return use == tightest ? second_least : rate(); }
  void rank();

  std::shared_ptr<FluidStream> stream;
  std::vector<Use> uses;  ///< Its own limits, its drives in the order of its path, and then the others.
  std::uint32_t tightest = 0;
  std::uint32_t host_use = 0;  ///< 0 if its requests cost no CPU.
  double second_least = 0;
  double latency_s = 0;
  double priced_at = -1;
  double damping = 1;
  double last_change = 0;
  bool stale = false;  ///< An allowance or a latency of its has changed.
  bool touched = false;
};

/// Finds the rates at which streams run together. A station says what it would allow each of its flows, given what
/// their other stations allow them. Where that changes a flow, its other stations answer again, and so on. So a change
/// spreads only as far as it matters, and it ends in max-min fairness on links and cores.
class RateSharing {
public:
  explicit RateSharing(IoModel& io_model) : io_model_(io_model) {}

  void add_drive(FluidDriveQueue& queue);
  const Station& drive(DriveIndex index) const { return drives_[index]; }

  /// Takes the flow off its stations.
  void unlink(Flow& flow);
  /// Puts it on those of its stream's path.
  void link(Flow& flow);
  /// Its wish, or what its host offers, may have changed.
  void reconsider(Flow& flow);
  void reconsider(DriveIndex drive) { mark(drives_[drive]); }

  /// Sets the pace of each stream, and the demands of each drive, that the changes so far concern.
  void share(Duration now);
  // Those, until the next change.
  const std::vector<Flow*>& changed_flows() const { return changed_flows_; }
  const std::vector<Station*>& changed_drives() const { return changed_drives_; }

private:
  void add_use(Flow& flow, Station& station, double amount, double weight = 1);
  Station& cores_of(Site site);
  void mark(Station& station);
  void mark(Flow& flow);
  void allow(Flow& flow, std::uint32_t use, double rate);

  void relax(Duration now);
  void ask_drive(Station& station, Duration now);
  void revise(Flow& flow);
  void close_loop(Flow& flow);
  void price(Flow& flow);
  void pass_on(Flow& flow);
  void share_station(Station& station, bool only_tighten);
  void commit_drive(Station& station, Duration now);

  IoModel& io_model_;
  std::deque<Station> drives_;
  std::deque<Station> sites_;
  std::unordered_map<const LinkDirection*, Station> links_;
  std::vector<Station*> stale_drives_;
  std::vector<Station*> stale_others_;
  std::vector<Flow*> stale_flows_;
  std::vector<Station*> touched_stations_;
  std::vector<Flow*> touched_flows_;
  std::vector<Station*> changed_drives_;
  std::vector<Flow*> changed_flows_;
  std::vector<Station*> stations_at_work_;
  std::vector<Flow*> flows_at_work_;
  std::vector<Claim> claims_;
};

}  // namespace iowatt::io
