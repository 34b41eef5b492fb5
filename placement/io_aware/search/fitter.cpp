#include "placement/io_aware/search/fitter.h"

namespace iowatt::io_aware {
namespace {

/// Bounds the time that one choice takes in a large fleet.
constexpr std::size_t most_open_hosts = 48;
/// Of the search: the share of the hosts that it overlooks, and in units of a host's standing power, the most that it
/// adds to a whole drive's room and to any choice of a drive.
constexpr double overlooked = 0.04;
constexpr double most_for_room = 1;
constexpr double most_for_choice = 0.02;

}  // namespace

/// A guest that arrives needs room now, and not only once the planned moves are over.
bool Fitter::has_room(const Member& member, const Host& host) const {
  const Guest& guest = cluster_.guests[member.guest];
  const HostLoad& load = plan_.load(host.id);
  const double cores = std::max(load.cores, member.origin ? 0 : host.reserved_cores + load.unbooked_cores);
  const double memory =
      std::max(load.memory, member.origin ? 0 : static_cast<double>(host.reserved_memory.value) + load.unbooked_memory);
  return cores + guest.cores <= host.core_limit + 1e-10 &&
         memory + static_cast<double>(guest.memory.value) <= static_cast<double>(host.memory_limit.value) &&
         host.state != HostState::failed && guest.needs_host.value_or(host.id) == host.id;
}

bool Fitter::has_room(const Member& member, std::size_t piece, const Device& device) const {
  const Volume& volume = cluster_.volumes[member.pieces[piece].volume];
  const DeviceLoad& load = plan_.device_load(device.id);
  const Bytes taken = std::max(load.space, member.origin ? Bytes() : device.reserved + load.unbooked_space);
  return taken + volume.size <= device.capacity && ClusterView::suits(volume, device);
}

double Fitter::price_of_piece(const Member& member, std::size_t piece, const Device& device) {
  const DeviceLoad& load = plan_.device_load(device.id);
  // The member's earlier pieces may be on it.
  const double before = piece == 0 ? plan_.device_price(device.id) : prices_.of_device(device, load);
  plan_.book_piece(member, piece, device.id, true);
  const double after = prices_.of_device(device, load);
  plan_.book_piece(member, piece, device.id, false);
  const double of_mirror = member.pieces[piece].mirror
                               ? price_of_load(cluster_.hosts[*device.host], Plan::demand_of_mirror(member, piece))
                               : 0;
  return after - before + of_mirror;
}

/// Takes the cheapest device for each piece in turn. Returns the price, which is infinite where one finds none.
double Fitter::choose_devices(const Member& member, Spot& spot, std::span<const HostId> hosts, Random* random) {
  const double unit = prices_.unit();
  double price = 0;
  spot.devices.clear();
  for (std::size_t i = 0; i < member.pieces.size() && price < HUGE_VAL; ++i) {
    const Volume& volume = cluster_.volumes[member.pieces[i].volume];
    const double for_room = random != nullptr ? unit * most_for_room * std::pow(random->uniform(), 4) : 0;
    std::tuple<double, double, DeviceId> best(HUGE_VAL, HUGE_VAL, 0);
    const auto consider = [&](DeviceId id) {
      const Device& device = cluster_.devices[id];
      if (!has_room(member, i, device)) return;
      const double rise = price_of_piece(member, i, device);
      double rank = rise + for_room * (volume.size / device.capacity);
      if (random != nullptr) rank += unit * most_for_choice * random->uniform();
      // A rough price of the copy. The whole move is priced once all its devices are known.
      if (member.origin && volume.device != id && volume.mirror != id)
        rank += unit * (0.02 + volume.size / device.sheet->write_bandwidth / prices_.horizon());
      if (rank < std::get<0>(best)) best = {rank, rise, id};
    };
    if (!member.pieces[i].mirror)
      std::ranges::for_each(cluster_.candidates(volume, cluster_.hosts[spot.host]), consider);
    for (const HostId other : member.pieces[i].mirror ? hosts : std::span<const HostId>()) {
      if (other != spot.host && cluster_.hosts[other].state != HostState::failed)
        std::ranges::for_each(cluster_.hosts[other].devices, consider);
    }
    price += std::get<1>(best);
    if (price < HUGE_VAL) plan_.book_piece(member, i, spot.devices.emplace_back(std::get<2>(best)), true);
  }
  for (std::size_t i = 0; i < spot.devices.size(); ++i) plan_.book_piece(member, i, spot.devices[i], false);
  return price;
}

double Fitter::price_of_load(const Host& host, const HostLoad& demand) const {
  HostLoad load = plan_.load(host.id);
  load.add(demand);
  const double uplink = plan_.uplink_bytes(host.rack);
  return prices_.of_host(host, load) - plan_.host_price(host.id) +
         prices_.of_uplink(uplink + std::max(demand.bytes_in, demand.bytes_out)) - prices_.of_uplink(uplink);
}

Duration Fitter::patience(const Guest& guest) const {
  // Some guests stay far less long than the mean.
  const double short_life_s = to_seconds(std::min(prices_.horizon(), forecast_.lifetime(guest))) / 5;
  Duration patience = never;
  for (const VolumeId id : guest.volumes) {
    const Objectives& slo = *cluster_.volumes[id].slo;
    if (prices_.rules().io && slo.any())
      patience = std::min(patience, from_seconds(slo.tolerance.value * short_life_s));
  }
  return patience;
}

double Fitter::price_of_wait(const Member& member, const Spot& spot) const {
  Duration wait = fleet_.wait_for(spot.host);
  for (const DeviceId id : spot.devices)
    wait = std::max(wait, fleet_.wait_for(cluster_.devices[id].host.value_or(spot.host)));
  if (wait == Duration()) return 0;
  const double length = std::min(1.0, wait / fleet_.longest_boot());
  return wait > patience(cluster_.guests[member.guest]) ? prices_.miss() * (0.2 + 0.3 * length)
                                                        : prices_.unit() * 0.1 * length;
}

/// A guest's part of the price of a host that is filled with its like.
double Fitter::shared_opening(const Host& host, const HostLoad& demand, double to_come) const {
  const double room =
      std::min(1 / Prices::fill(host, demand), 0.8 * host.model->capacity() / std::max(demand.mips, 1.0));
  const double guests = std::max(1.0, std::floor(std::min(room, to_come)));
  HostLoad load;
  load.add(demand, guests);
  load.expected_mips = 0;
  return prices_.of_host(host, load) / guests;
}

bool Fitter::put_among(MemberId id, std::span<const HostId> hosts, double to_come, Random* random) {
  const Member& member = plan_[id];
  Offer on_open;
  Offer on_unused;
  Offer offer;
  for (const HostId candidate : hosts) {
    const Host& host = cluster_.hosts[candidate];
    if (!has_room(member, host) || (random != nullptr && random->uniform() < overlooked)) continue;
    ++offers_;
    offer.spot.host = candidate;
    const double of_devices = choose_devices(member, offer.spot, hosts, random);
    if (of_devices == HUGE_VAL) continue;
    const HostLoad demand = plan_.demand_of(member, offer.spot);
    const double of_host = price_of_load(host, demand);
    const bool open = plan_.is_open(candidate);
    Offer& best = open ? on_open : on_unused;
    offer.rank = of_devices + (open ? of_host : shared_opening(host, demand, to_come));
    if (offer.rank >= best.rank) continue;
    offer.migration_cost = member.status == Member::Status::arriving       ? price_of_wait(member, offer.spot)
                           : member.origin && offer.spot != *member.origin ? migration_costs_.price(member, offer.spot)
                                                                           : 0;
    offer.rank += offer.migration_cost;
    offer.price = of_devices + of_host + offer.migration_cost;
    if (offer.rank < best.rank - 1e-9) best = offer;
  }
  Offer& best = on_unused.price < on_open.price ? on_unused : on_open;
  if (!(best.price < absence(member))) return false;
  plan_.put(id, std::move(best.spot), best.migration_cost);
  return true;
}

bool Fitter::put_anywhere(MemberId id, double to_come) {
  const Member& member = plan_[id];
  const Guest& guest = cluster_.guests[member.guest];
  const bool mirrored = std::ranges::any_of(member.pieces, &Piece::mirror);
  const std::vector<HostId>& open = plan_.open_hosts();
  std::vector<HostId> hosts;
  if (guest.needs_host) hosts.push_back(*guest.needs_host);
  for (auto other = open.rbegin(); other != open.rend() && hosts.size() < most_open_hosts; ++other) {
    const Host& host = cluster_.hosts[*other];
    const bool has_cpu =
        plan_.load(*other).mips + member.cpu.mean * guest.peak_demand(*host.model) <= host.model->capacity();
    if (open.size() <= most_open_hosts || mirrored || (has_cpu && has_room(member, host))) hosts.push_back(*other);
  }
  // Of equal places, it takes the host that it has used longest.
  std::ranges::reverse(hosts);
  fleet_.add_unused(hosts, mirrored ? 2 : 1);
  if (put_among(id, hosts, to_come)) return true;
  return member.status == Member::Status::arriving && open.size() > most_open_hosts &&
         put_among(id, std::vector(open), to_come);
}

double Fitter::absence(const Member& member) const {
  if (member.origin) return HUGE_VAL;
  return prices_.unit() *
         (member.status == Member::Status::expected ? 4 : 1e5 + 1e3 * cluster_.guests[member.guest].cores);
}

}  // namespace iowatt::io_aware
