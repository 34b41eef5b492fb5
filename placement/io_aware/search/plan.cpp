#include "placement/io_aware/search/plan.h"

#include <utility>

namespace iowatt::io_aware {
namespace {

HostLoad presence_of(const Member& member, bool is_there) {
  const bool present = member.status != Member::Status::expected;
  return {.users = 1, .present = present ? 1.0 : 0, .newcomers = is_there ? 0 : 1.0};
}

/// Removes one of its like. It is most often near the end.
template <class T>
void erase_last(std::vector<T>& list, T value) {
  list.erase(std::prev(std::find(list.rbegin(), list.rend(), value).base()));
}

}  // namespace

Plan::Plan(const ClusterView& cluster, const Prices& prices)
    : cluster_(cluster), prices_(prices), hosts_(cluster.hosts.size()), devices_(cluster.devices.size()) {
  for (const Host& host : cluster.hosts) racks_.resize(std::max<std::size_t>(racks_.size(), host.rack + 1));
}

MemberId Plan::add(Member member) {
  if (vacant_.empty()) {
    members_.push_back(std::move(member));
    return static_cast<MemberId>(members_.size() - 1);
  }
  const MemberId id = vacant_.back();
  vacant_.pop_back();
  members_[id] = std::move(member);
  return id;
}

void Plan::remove(MemberId id) {
  lift(id);
  members_[id] = {};
  vacant_.push_back(id);
}

void Plan::put(MemberId id, Spot spot, double migration_cost) {
  Member& member = members_[id];
  member.at = std::move(spot);
  price_ += member.migration_cost = migration_cost;
  book(id, true);
  if (member.to_move()) movers_.insert(id);
}

void Plan::lift(MemberId id) {
  Member& member = members_[id];
  if (!member.at) return;
  book(id, false);
  price_ -= std::exchange(member.migration_cost, 0);
  member.at.reset();
  movers_.erase(id);
}

void Plan::settle(MemberId id, Spot spot, Member::Status status) {
  Member& member = members_[id];
  if (member.at == spot && member.origin == spot) {
    member.status = status;
    return;
  }
  lift(id);
  if (status == Member::Status::moving) member.last_moved = cluster_.now;
  member.status = status;
  member.origin = spot;
  put(id, std::move(spot));
}

void Plan::give_up_moves() {
  for (const MemberId id : std::set(movers_)) settle(id, *members_[id].origin, members_[id].status);
}

void Plan::pin(HostId host, bool pinned) { book_host(host, {.users = 1}, pinned); }

void Plan::set_proven(DeviceId device, bool proven) {
  if (std::exchange(devices_[device].load.proven, proven) != proven) reprice_device(device);
}

void Plan::reprice(HostId host) {
  OfHost& entry = hosts_[host];
  price_ -= entry.price;
  price_ += entry.price = prices_.of_host(cluster_.hosts[host], entry.load);
}

void Plan::reprice_device(DeviceId device) {
  OfDevice& entry = devices_[device];
  price_ -= entry.price;
  price_ += entry.price = prices_.of_device(cluster_.devices[device], entry.load);
}

double Plan::io_mips(const Stream& stream, const HostModel& model, const Device& device) {
  const std::uint64_t key = stream.key + Random::mix(std::bit_cast<std::uintptr_t>(&model) ^
                                                     std::uint64_t{device.model} << 48 ^ device.drives);
  const auto [known, is_new] = io_mips_.try_emplace(key);
  if (!is_new) return known->second;
  IoRates rates = stream.usual;
  rates.iops = estimate(rates, device).iops;
  return known->second = rates.iops > 0 ? model.io_demand(rates, device.sheet->kind) : 0;
}

HostLoad Plan::demand_of(const Member& member, const Spot& spot) {
  const Guest& guest = cluster_.guests[member.guest];
  const HostModel& model = *cluster_.hosts[spot.host].model;
  const double peak = guest.peak_demand(model);
  HostLoad load = presence_of(member, member.origin && member.origin->host == spot.host);
  load.cores = guest.cores;
  load.memory = static_cast<double>(guest.memory.value);
  load.lasting_cores = member.lasting ? load.cores : 0;
  load.unbooked_cores = member.origin ? 0 : load.cores;
  load.unbooked_memory = member.origin ? 0 : load.memory;
  load.mips = member.cpu.mean * peak;
  load.variance = member.cpu.spread * peak * member.cpu.spread * peak;
  load.drift = member.cpu.drift * peak;
  load.peak_mips = guest.cpu_varies ? peak : load.mips;
  load.denied_mips = std::max(0.0, load.mips - guest.cores * model.mips);
  for (std::size_t i = 0; prices_.rules().io && i < spot.devices.size(); ++i) {
    const Stream& stream = *member.pieces[i].stream;
    const Device& device = cluster_.devices[spot.devices[i]];
    // I/O with no cap makes do with what is left of cores and links.
    if (stream.greedy()) continue;
    const double mips = member.pieces[i].mirror ? 0 : io_mips(stream, model, device);
    load.mips += mips;
    load.peak_mips += mips;
    if (device.host == spot.host) continue;
    load.bytes_in += stream.read_rate();
    load.bytes_out += stream.write_rate();
  }
  if (member.status == Member::Status::expected) {
    load.lasting_cores = 0;
    load.expected_cores = load.cores;
    load.expected_mips = load.mips;
  }
  return load;
}

HostLoad Plan::demand_of_mirror(const Member& member, std::size_t piece) {
  HostLoad load = presence_of(member, true);
  const Stream& stream = *member.pieces[piece].stream;
  load.bytes_in = stream.greedy() ? 0 : stream.write_rate();
  return load;
}

void Plan::book_piece(const Member& member, std::size_t piece, DeviceId device, bool take) {
  DeviceLoad& load = devices_[device].load;
  const Stream& stream = *member.pieces[piece].stream;
  const Bytes unbooked = member.origin ? Bytes() : stream.size;
  const int newcomers = member.origin && member.origin->devices[piece] == device ? 0 : 1;
  take ? load.mix.add(stream) : load.mix.remove(stream);
  load.space = take ? load.space + stream.size : load.space - stream.size;
  load.unbooked_space = take ? load.unbooked_space + unbooked : load.unbooked_space - unbooked;
  load.newcomers += take ? newcomers : -newcomers;
}

void Plan::book_host(HostId host, const HostLoad& demand, bool take) {
  HostLoad& load = hosts_[host].load;
  if (load.users == 0) open_.push_back(host);
  load.add(demand, take ? 1 : -1);
  if (load.users == 0) {
    load = {};
    erase_last(open_, host);
  }
  reprice(host);
  double& uplink = racks_[cluster_.hosts[host].rack];
  price_ -= prices_.of_uplink(uplink);
  uplink += std::max(demand.bytes_in, demand.bytes_out) * (take ? 1 : -1);
  price_ += prices_.of_uplink(uplink);
}

void Plan::book(MemberId id, bool take) {
  const Member& member = members_[id];
  const Spot& spot = *member.at;
  const auto enter = [&](HostId host, const HostLoad& demand) {
    book_host(host, demand, take);
    take ? hosts_[host].members.push_back(id) : erase_last(hosts_[host].members, id);
  };
  enter(spot.host, demand_of(member, spot));
  for (std::size_t i = 0; i < spot.devices.size(); ++i) {
    book_piece(member, i, spot.devices[i], take);
    reprice_device(spot.devices[i]);
    if (member.pieces[i].mirror) enter(*cluster_.devices[spot.devices[i]].host, demand_of_mirror(member, i));
  }
}

}  // namespace iowatt::io_aware
