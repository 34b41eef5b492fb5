#pragma once

#include <functional>
#include <span>

#include "core/fair_share.h"
#include "sim/engine/accounts.h"
#include "sim/engine/platform.h"
#include "sim/engine/schedule.h"
#include "sim/scenario/inventory.h"

namespace iowatt {

/// The MIPS that a guest's I/O takes in a step.
struct IoLoad {
  double own = 0;
  double copying = 0;  ///< For moving its volumes.
};

/// Shares each host's cores among its guests, their I/O and migrations, and meters the hosts' energy.
class Compute {
public:
  Compute(const Inventory& inventory, ClusterView& view, Schedule& schedule, Platform& platform, Accounts& accounts);

  /// Bills the host up to now. Call it before any change to the host's state or to its list of guests.
  void touch(HostId host);
  /// Shares out the hosts that were touched, and tells the platform.
  void flush();

  void begin_step(Duration end, std::span<const IoLoad> io);
  /// Bills every host up to now.
  void end_step();
  /// How long the host was on in the step that has just ended.
  Duration time_on(HostId host) const { return hosts_[host].on_in_step; }

  /// The guest asks for CPU from now on. A job calls `done` once it has had its work.
  void start(GuestId guest, std::function<void()> done);
  /// A job asks for no more CPU.
  void end_work(GuestId guest);
  /// It is about to lose its host. When it gets another, it goes on where it was.
  void suspend(GuestId guest);
  /// The share of its demand that a moving guest can use: 0 while it is stopped.
  void set_pace(GuestId guest, double pace);
  /// Load that a guest's migration puts on a host; 0 removes it.
  void set_migration_load(HostId host, GuestId guest, double mips);

  /// By what factor the guest's I/O could have grown in the last step, for lack of CPU. May be infinite.
  double io_headroom(GuestId guest) const { return guests_[guest].io_headroom; }
  /// CPU time that jobs have had.
  double work_done() const { return work_done_; }

  /// Writes the guests' present demands to the view. At a policy's turn, also their I/O's since the last one.
  void publish(bool turn);

private:
  /// What one party gets of a host.
  struct Slice {
    GuestId guest;
    Part part;
    double asked;
    double got;
  };
  struct HostLoad {
    Duration since;
    Duration on_in_step;
    std::vector<Slice> slices;
    std::vector<std::pair<GuestId, double>> migrations;
    std::size_t speed_state = 0;
    bool touched = false;
    bool overloaded = false;
    bool capping_io = false;
  };
  struct GuestLoad {
    bool started = false;
    bool traced = false;
    Duration origin;
    double cores = 0;  ///< That it asks for in this step.
    IoLoad io;
    double pace = 1;
    double io_headroom = std::numeric_limits<double>::infinity();
    double io_since_turn = 0;
    double work_left = 0;  ///< In seconds of one of its cores.
    EventQueue::Event finish;
    std::function<void()> done;
  };

  double cores_wanted(GuestId guest, Duration from, Duration to) const;
  void settle(const Host& host);
  void bill_running(const Host& host, Duration interval);
  void list_slices(const Host& host);
  void share(const Host& host);
  void cap_io(const Host& host, double level, double spare);
  void expect_finish(const Host& host, const Slice& slice);

  const Inventory& inventory_;
  ClusterView& view_;
  Schedule& schedule_;
  Platform& platform_;
  Accounts& accounts_;
  std::vector<HostLoad> hosts_;
  std::vector<GuestLoad> guests_;
  std::vector<HostId> touched_;
  std::vector<Claim> claims_;
  Duration step_end_;
  Duration last_turn_;
  double work_done_ = 0;
};

}  // namespace iowatt
