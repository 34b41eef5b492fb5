#include "placement/io_aware/search/dispatch.h"

namespace iowatt::io_aware {
namespace {

/// Cores, memory and space that are taken, beyond the books that a caller starts from.
class Room {
public:
  Room(const ClusterView& cluster, const Plan* plan) : cluster_(cluster), plan_(plan) {}

  /// Books what the member needs at `spot` beyond what it has at `other`.
  void book(const Member& member, const Spot& spot, const Spot& other, double times) {
    const Guest& guest = cluster_.guests[member.guest];
    if (spot.host != other.host) {
      hosts_[spot.host].first += times * guest.cores;
      hosts_[spot.host].second += times * static_cast<double>(guest.memory.value);
    }
    for (std::size_t i = 0; i < spot.devices.size(); ++i) {
      bool held = false;
      for (std::size_t j = 0; j < other.devices.size(); ++j)
        held |= other.devices[j] == spot.devices[i] && member.pieces[j].volume == member.pieces[i].volume;
      if (!held) devices_[spot.devices[i]] += times * static_cast<double>(member.pieces[i].stream->size.value);
    }
  }

  /// Books the member's target, unless that has no room.
  bool take_target(const Member& member) {
    book(member, *member.at, *member.origin, 1);
    const bool fits = host_holds(member.at->host) &&
                      std::ranges::all_of(member.at->devices, [&](DeviceId id) { return device_holds(id); });
    if (!fits) book(member, *member.at, *member.origin, -1);
    return fits;
  }

private:
  bool host_holds(HostId id) {
    const Host& host = cluster_.hosts[id];
    const HostLoad* load = plan_ != nullptr ? &plan_->load(id) : nullptr;
    const double cores = load != nullptr ? load->cores - load->unbooked_cores : host.reserved_cores;
    const double memory =
        load != nullptr ? load->memory - load->unbooked_memory : static_cast<double>(host.reserved_memory.value);
    return cores + hosts_[id].first <= host.core_limit + 1e-10 &&
           memory + hosts_[id].second <= static_cast<double>(host.memory_limit.value);
  }

  bool device_holds(DeviceId id) {
    const Device& device = cluster_.devices[id];
    const Bytes taken =
        plan_ != nullptr ? plan_->device_load(id).space - plan_->device_load(id).unbooked_space : device.reserved;
    return static_cast<double>(taken.value) + devices_[id] <= static_cast<double>(device.capacity.value);
  }

  const ClusterView& cluster_;
  const Plan* plan_;  ///< Whose books it starts from. Null for the cluster's reservations.
  std::map<HostId, std::pair<double, double>> hosts_;
  std::map<DeviceId, double> devices_;
};

/// The moves that use each host's link and each device at one scheduling interval.
class Traffic {
public:
  Traffic(const Plan& plan, const MigrationCosts& migration_costs) : migration_costs_(migration_costs) {
    for (const Member& member : plan.members()) {
      if (member.status != Member::Status::moving) continue;
      for (const auto& copy : migration_costs.copies(member, *member.at))
        copying_.insert({copy.second, member.at->devices[copy.first]});
    }
  }

  /// A device's spare rate is all given out when its copies start.
  bool must_wait(const Member& member) const {
    return std::ranges::any_of(migration_costs_.copies(member, *member.at), [&](const auto& copy) {
      return copying_.contains(copy.second) || copying_.contains(member.at->devices[copy.first]);
    });
  }

  void add(const Member& member, int times = 1) {
    for (const HostId host : std::set{member.origin->host, member.at->host}) hosts_[host] += times;
    for (const DeviceId device : devices_of(member)) devices_[device] += times;
  }

  /// The most moves that start on anything that this one uses, itself included.
  int sharers(const Member& member) {
    int most = std::max(hosts_[member.origin->host], hosts_[member.at->host]);
    // Where volumes are copied, drives hold a move up long before a link does.
    if (!devices_of(member).empty()) most = 1;
    for (const DeviceId device : devices_of(member)) most = std::max(most, devices_[device]);
    return most;
  }

private:
  std::set<DeviceId> devices_of(const Member& member) const {
    std::set<DeviceId> devices;
    for (const auto& copy : migration_costs_.copies(member, *member.at))
      devices.insert({copy.second, member.at->devices[copy.first]});
    return devices;
  }

  const MigrationCosts& migration_costs_;
  std::set<DeviceId> copying_;
  std::map<HostId, int> hosts_;
  std::map<DeviceId, int> devices_;
};

bool target_works(const Member& member, const ClusterView& cluster) {
  const auto failed = [&](HostId host) { return cluster.hosts[host].state == HostState::failed; };
  return !failed(member.at->host) && std::ranges::none_of(member.at->devices, [&](DeviceId id) {
    return cluster.devices[id].failed || failed(cluster.devices[id].host.value_or(member.at->host));
  });
}

/// Relief comes first. Then hosts are emptied one after another, the quickest first, as each saves only once it is off.
std::vector<MemberId> by_urgency(const Plan& plan, const ClusterView& cluster) {
  std::map<HostId, Bytes> to_leave;
  for (const MemberId id : plan.movers()) {
    Bytes& bytes = to_leave[plan[id].origin->host];
    bytes += cluster.guests[plan[id].guest].memory;
    for (const Piece& piece : plan[id].pieces) bytes += piece.stream->size;
  }
  std::vector<MemberId> movers(plan.movers().begin(), plan.movers().end());
  std::ranges::stable_sort(movers, {}, [&](MemberId id) {
    const HostId from = plan[id].origin->host;
    return std::tuple(!plan[id].motive.relieves, plan.load(from).present > 0, to_leave[from], from);
  });
  return movers;
}

}  // namespace

bool can_be_carried_out(const Plan& plan, const ClusterView& cluster) {
  Room room(cluster, &plan);
  std::vector<MemberId> waiting(plan.movers().begin(), plan.movers().end());
  for (const MemberId id : waiting) {
    room.book(plan[id], *plan[id].at, *plan[id].origin, -1);
    room.book(plan[id], *plan[id].origin, *plan[id].at, 1);
  }
  const auto make_move = [&](MemberId id) {
    if (!room.take_target(plan[id])) return false;
    room.book(plan[id], *plan[id].origin, *plan[id].at, -1);
    return true;
  };
  while (std::erase_if(waiting, make_move) > 0) continue;
  return waiting.empty();
}

std::vector<Action> dispatch_moves(Plan& plan, const ClusterView& cluster, MigrationCosts& migration_costs,
                                   Duration interval) {
  if (plan.movers().empty()) return {};
  Room room(cluster, nullptr);
  Traffic traffic(plan, migration_costs);
  std::vector<MemberId> starting;
  std::vector<MemberId> given_up;
  for (const MemberId id : by_urgency(plan, cluster)) {
    const Member& member = plan[id];
    if (!target_works(member, cluster)) given_up.push_back(id);
    if (!target_works(member, cluster) || traffic.must_wait(member)) continue;
    traffic.add(member);
    const int sharers = traffic.sharers(member);
    const MigrationEstimate migration = migration_costs.of(member, *member.at, sharers);
    const bool fine = migration.time < never && (migration.disturbed == 0 || member.motive.disturbs);
    if (!fine && sharers == 1) given_up.push_back(id);
    // Moves share a drive or a link only where that would otherwise stand idle until the next interval.
    if (fine && (sharers == 1 || migration.time <= interval) && room.take_target(member)) {
      starting.push_back(id);
    } else {
      traffic.add(member, -1);
    }
  }
  std::vector<Action> moves;
  for (const MemberId id : starting) {
    const Member& member = plan[id];
    const MigrationEstimate migration = migration_costs.of(member, *member.at, traffic.sharers(member));
    moves.push_back(
        Action::move(member.guest, member.placement_at(*member.at), migration.copy_rate).because(member.motive.reason));
  }
  for (const MemberId id : starting) plan.settle(id, *plan[id].at, Member::Status::moving);
  for (const MemberId id : given_up) plan.settle(id, *plan[id].origin, Member::Status::settled);
  // Other moves may have counted on the room that those would have left, or on room that arrivals have taken.
  if (!can_be_carried_out(plan, cluster)) plan.give_up_moves();
  return moves;
}

}  // namespace iowatt::io_aware
