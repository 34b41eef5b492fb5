#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "core/prefetch.h"
#include "sim/engine/state/capacity.h"
#include "sim/scenario/inventory/inventory.h"

namespace iowatt::engine {

/// The guests that a loop over the hosts will reach shortly after those of `host`. They lie all over a large fleet's
/// memory, so such a loop is much quicker if it has the processor fetch what it needs of them.
inline std::span<const GuestId> guests_ahead(const ClusterView& view, const Host& host) {
  const std::size_t last = view.hosts.size() - 1;
  prefetch(view.hosts[std::min<std::size_t>(host.id + 3, last)].guests.data(), 1);
  return view.hosts[std::min<std::size_t>(host.id + 1, last)].guests;
}

/// The one writer of a run's state: the time, where guests and volumes are, which hardware is on, and all that the
/// policy's view says. Each change first lets the observers bill what it touches, and revises the view, so a caller has
/// to remember neither.
class ClusterState {
public:
  /// A part of the engine that follows the hardware. It is told of every change from its construction on, and must not
  /// change the state from within these calls.
  class Observer {
  public:
    Observer(const Observer&) = delete;
    Observer& operator=(const Observer&) = delete;

    /// The host's state or its list of guests is about to change.
    virtual void before_host_change(HostId /*host*/) {}
    /// A store's node is about to go on or off.
    virtual void before_node_change(Site /*node*/) {}
    /// The drive has broken or been replaced, or its host or node has gone on or off.
    virtual void after_drive_change(DriveIndex /*drive*/, bool /*has_power*/) {}

  protected:
    /// The observer must last as long as the state is changed.
    explicit Observer(const ClusterState& state) { state.observers_.push_back(this); }
    ~Observer() = default;
  };

  /// Hosts start off, stores' nodes start on, and no guest has arrived.
  explicit ClusterState(const scenario::Inventory& inventory);
  ClusterState(const ClusterState&) = delete;
  ClusterState& operator=(const ClusterState&) = delete;

  /// Gives the view the functions through which a policy asks for what is too costly to keep in it.
  void answer_queries(std::function<std::vector<Request>(VolumeId)> recent_requests, std::function<RunSoFar()> so_far);

  /// References into the view stay valid for the whole run.
  const ClusterView& view() const { return view_; }
  /// Whether a guest or a volume is on the host, or on its way there.
  bool in_use(HostId host) const { return ledger_.in_use(host); }
  /// The placement's host, and those of its mirrors.
  std::vector<HostId> hosts_of(const Placement& placement) const { return ledger_.hosts_of(placement); }
  bool site_on(Site site) const { return sites_[site].on; }
  bool drive_broken(DriveIndex drive) const { return broken_[drive]; }
  /// A drive has power just while it works and its host or its node is on.
  bool drive_on(DriveIndex drive) const { return !broken_[drive] && site_on(inventory_.drives[drive].site); }

  void advance_to(Duration time) { view_.now = time; }

  // Guests.

  /// Lists the inventory's next `count` guests in the view, with their volumes. A single guest is the question that the
  /// policy is about to be asked, and does not revise the view. A batch does.
  void add_arrivals(std::size_t count);
  /// Puts a guest that has no place at `to`, whose open mirrors it fills in, and calls `boot_hosts`. All of that is one
  /// revision. Returns false, with no change, if the guest does not fit there.
  bool place(GuestId guest, Placement& to, const std::function<void()>& boot_hosts);
  /// The placed guest runs from now on, and so may be migrated.
  void set_running(GuestId guest) { revise().guests[guest].movable = true; }
  /// Frees all that a placed guest holds. It must not be migrating.
  void remove(GuestId guest);
  /// The volume's next place must be on that store, or wherever its class allows if there is none.
  void require_store(VolumeId volume, std::optional<DeviceId> store) { revise().volumes[volume].needs_store = store; }

  // Migrations. A migrating guest holds both its places, and stays at the old one until the commit.

  enum class Reservation : std::uint8_t { made, already_there, does_not_fit };
  /// Fills in the open mirrors of `to`. The guest must be movable. Nothing changes unless the answer is `made`.
  Reservation begin_migration(GuestId guest, Placement& to);
  void commit_migration(GuestId guest);
  void abort_migration(GuestId guest);

  // Hardware.

  void set_host_state(HostId host, HostState state);
  void set_node_on(Site node, bool on);
  void set_drive_broken(DriveIndex drive, bool broken);
  void set_device_failed(DeviceId device, bool failed) { revise().devices[device].failed = failed; }

  // Measurements.

  /// Sets the CPU share of each placed guest from `cores_wanted(host, guest)`, where that gives one. A host's demand
  /// becomes the sum over its guests and those on their way to it.
  template <class CoresWanted>
  void set_cpu_demands(const CoresWanted& cores_wanted) {
    for (Host& host : revise().hosts) {
      host.demand = 0;
      for (const GuestId id : guests_ahead(view_, host)) prefetch(&view_.guests[id], sizeof(Guest));
      for (const GuestId id : host.guests) {
        Guest& guest = view_.guests[id];
        if (const std::optional<double> cores = cores_wanted(host.id, id)) guest.cpu = *cores / guest.cores;
        host.demand += guest.demand(*host.model);
      }
    }
    add_incoming_demands();
  }
  void set_io_demand(GuestId guest, double mips) { revise().guests[guest].io_demand = mips; }
  void set_measurement(VolumeId volume, const Measurement& measured) { revise().volumes[volume].measured = measured; }
  void set_violating(VolumeId volume, bool violating) { revise().volumes[volume].measured.violating = violating; }
  void set_probe(VolumeId volume, const Probe& probe) { revise().volumes[volume].probe = probe; }
  void set_busy_share(DeviceId device, double share) { revise().devices[device].busy = share; }

private:
  struct OfSite {
    DriveIndex first_drive = 0;
    std::uint32_t drives = 0;
    bool on = false;
  };

  /// A policy that finds the revision just one higher than before knows that nothing has happened but the placement
  /// that it asked for, and may keep what it has worked out. So every other change skips a number.
  ClusterView& revise() {
    view_.revision += 2;
    return view_;
  }
  void before_host_change(HostId host);
  void set_site_on(Site site, bool on);
  void after_drive_change(DriveIndex drive);
  /// Makes the guest movable again, and returns where it was going.
  Placement end_migration(GuestId guest);
  void add_incoming_demands();

  const scenario::Inventory& inventory_;
  ClusterView view_;
  CapacityLedger ledger_{view_};
  std::map<GuestId, Placement> destinations_;  ///< Where each migrating guest is going.
  std::vector<OfSite> sites_;
  std::vector<bool> broken_;                  ///< By drive.
  mutable std::vector<Observer*> observers_;  ///< Following the state takes no right to change it.
};

}  // namespace iowatt::engine
