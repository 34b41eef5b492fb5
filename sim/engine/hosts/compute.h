#pragma once

#include <functional>
#include <utility>

#include "sim/engine/hosts/cpu_demand.h"
#include "sim/engine/hosts/host_shares.h"
#include "sim/engine/state/run_state.h"
#include "sim/io/io_model.h"

namespace iowatt::engine {

/// The hosts' cores: what guests ask of them, what is left for I/O, when jobs finish, and what it all costs. A host is
/// billed only when something touches it or the meters are read, and then for all that has happened on it since.
class Compute {
public:
  Compute(RunState& run, io::IoModel& io_model);

  /// Bills the host up to now. Call it before any change to the host's state or to its list of guests.
  void touch(HostId host);
  /// Plans ahead for the hosts that were touched. Call it before time moves on.
  void flush();
  /// Bills every host up to now.
  void settle();

  /// The guest asks for CPU from now on. A job calls `done` once it has had its work.
  void start(GuestId guest, std::function<void()> done);
  /// The share of its demand that a moving guest can use: 0 while it is stopped.
  void set_pace(GuestId guest, double pace);
  /// Load that a guest's migration puts on a host; 0 removes it.
  void set_migration_load(HostId host, GuestId guest, double mips);
  /// A stream of the guest's starts or ends.
  void count_stream(GuestId guest, int change);

  /// CPU time that jobs have had.
  double work_done() const { return work_done_; }
  /// Of a job that has started to compute.
  std::optional<double> work_left(GuestId id) const {
    return guests_[id].started ? std::optional(guests_[id].working ? guests_[id].work_left : 0) : std::nullopt;
  }
  /// The cores that a guest asks for now; nothing before it has started.
  std::optional<double> cores_wanted(HostId host, GuestId guest);
  /// The MIPS times seconds that its own I/O has been billed since the last call.
  double take_io_work(GuestId guest) { return std::exchange(guests_[guest].io_work, 0); }

private:
  struct HostLoad {
    Duration since;
    double io_limit = 0;
    std::vector<std::pair<GuestId, double>> migrations;
    EventQueue::Event review;
    bool touched = false;
  };
  struct GuestLoad {
    CpuDemand demand;
    double core_speed = 0;  ///< 0 when it is the host's.
    double cores = 0;
    double weight = 0;
    double pace = 1;
    std::array<double, 2> io_owed{};  ///< Work of its own I/O and of its copies that is not billed yet.
    std::array<double, 2> io_rate{};  ///< In the interval that is being billed.
    double io_work = 0;
    double work_left = 0;  ///< In seconds of one of its cores.
    int streams = 0;
    bool started = false;
    bool working = false;
    bool includes_io = false;
    Duration origin;
    std::function<void()> done;
  };

  void settle(const Host& host);
  void bill_running(const Host& host, Duration from, Duration to);
  Duration renew_demands(const Host& host, Duration time);
  void pay_for_io(const Host& host, double seconds);
  void list_parties(const Host& host, Duration from, Duration to, bool with_io);
  void bill_steady(const Host& host, Duration from, Duration to);
  void bill_shares(const Host& host, Duration interval);
  void plan_ahead(const Host& host);
  Duration earliest_finish(const Host& host, Duration steady_until);
  void review(HostId host);

  RunState& run_;
  io::IoModel& io_model_;
  std::vector<HostLoad> hosts_;
  std::vector<GuestLoad> guests_;
  std::vector<HostId> touched_;
  std::vector<io::CpuUse> uses_;
  HostShares shares_;
  double work_done_ = 0;
};

}  // namespace iowatt::engine
