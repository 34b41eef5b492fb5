#pragma once

#include <set>

#include "placement/io_aware/cost/prices.h"
#include "placement/io_aware/forecast/member.h"

namespace iowatt::io_aware {

using MemberId = std::uint32_t;

/// Where every guest is meant to be, and the price of that. It lasts for the run, and a change costs only as much as
/// the hosts and devices that it touches.
class Plan {
public:
  Plan(const ClusterView& cluster, const Prices& prices);

  /// A new member has no place.
  MemberId add(Member member);
  void remove(MemberId id);
  void put(MemberId id, Spot spot, double migration_cost = 0);
  /// Takes it from its place, if it has one.
  void lift(MemberId id);
  /// Changes what is known of it, and leaves it where it is.
  template <class Change>
  void revise(MemberId id, const Change& change) {
    const std::optional<Spot> at = members_[id].at;
    const double migration_cost = members_[id].migration_cost;
    lift(id);
    change(members_[id]);
    if (at) put(id, *at, migration_cost);
  }
  /// It is at `spot`, or is on its way there, and no further move is planned.
  void settle(MemberId id, Spot spot, Member::Status status);
  void give_up_moves();
  void set_motive(MemberId id, Motive motive) { members_[id].motive = std::move(motive); }

  /// A pinned host is paid for even while it is empty, which invites guests to it.
  void pin(HostId host, bool pinned);
  void set_proven(DeviceId device, bool proven);
  /// After a change in the host's state, or in the horizon.
  void reprice(HostId host);

  /// Of all hosts, devices, links and migrations. Members with no place are not in it.
  double price() const { return price_; }

  const std::vector<Member>& members() const { return members_; }
  const Member& operator[](MemberId id) const { return members_[id]; }
  /// The members that it has elsewhere than they are.
  const std::set<MemberId>& movers() const { return movers_; }

  const HostLoad& load(HostId host) const { return hosts_[host].load; }
  double host_price(HostId host) const { return hosts_[host].price; }
  /// With those that only have a mirror there, once for each mirror.
  const std::vector<MemberId>& members_on(HostId host) const { return hosts_[host].members; }
  bool is_open(HostId host) const { return hosts_[host].load.users > 0; }
  /// The hosts that it uses. Those that it took last tend to be last.
  const std::vector<HostId>& open_hosts() const { return open_; }
  double uplink_bytes(std::uint32_t rack) const { return racks_[rack]; }

  const DeviceLoad& device_load(DeviceId device) const { return devices_[device].load; }
  double device_price(DeviceId device) const { return devices_[device].price; }
  /// Enters a piece on a device or takes it off again, but leaves the prices as they are: to try a place out.
  void book_piece(const Member& member, std::size_t piece, DeviceId device, bool take);

  /// What a member asks of the host that it runs on, with its pieces on those devices.
  HostLoad demand_of(const Member& member, const Spot& spot);
  /// What one of its mirrors asks of the host that holds it.
  static HostLoad demand_of_mirror(const Member& member, std::size_t piece);

private:
  struct OfHost {
    HostLoad load;
    double price = 0;
    std::vector<MemberId> members;
  };
  struct OfDevice {
    DeviceLoad load;
    double price = 0;
  };

  void book(MemberId id, bool take);
  void book_host(HostId host, const HostLoad& demand, bool take);
  void reprice_device(DeviceId device);
  double io_mips(const Stream& stream, const HostModel& model, const Device& device);

  const ClusterView& cluster_;
  const Prices& prices_;
  std::vector<Member> members_;
  std::vector<MemberId> vacant_;
  std::set<MemberId> movers_;
  std::vector<OfHost> hosts_;
  std::vector<OfDevice> devices_;
  std::vector<double> racks_;
  std::vector<HostId> open_;
  std::unordered_map<std::uint64_t, double> io_mips_;
  double price_ = 0;
};

}  // namespace iowatt::io_aware
