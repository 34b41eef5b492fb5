#include "placement/io_aware/search/optimiser.h"

#include <fmt/core.h>

#include <utility>

#include "placement/io_aware/search/dispatch.h"

namespace iowatt::io_aware {
namespace {

using Status = Member::Status;

constexpr int longest_rest = 8;
/// A volume that keeps missing is given at least this risk where it is, and more at each scheduling interval, until its
/// move is worth another host. In the end it is hopeless anywhere, and no more energy is spent on it.
constexpr double risk_of_one_that_misses = 1.5;
constexpr double risk_of_a_hopeless_one = 8;

}  // namespace

void Optimiser::follow_cluster() {
  if (std::exchange(revision_, cluster_.revision) == cluster_.revision) return;
  fleet_.follow();
  for (MemberId id = 0; id < plan_.members().size(); ++id) {
    const Member& member = plan_[id];
    if (!member.origin) continue;
    const Guest& guest = cluster_.guests[member.guest];
    if (!guest.host) {
      forecast_.note_departure(guest);
      arrivals_.note_departure(cluster_.now);
      plan_.remove(id);
      intervals_to_rest_ = 0;
    } else if (guest.movable && member.status != Status::settled) {
      plan_.settle(id, member.spot_of(cluster_.placement_of(guest)), Status::settled);
    }
  }
}

void Optimiser::begin_arrivals(std::span<const GuestId> guests) {
  follow_cluster();
  reserve_.withdraw();
  // One that has waited, or that a failure has stopped, is no news.
  if (guests.back() < guests_met_) return;
  guests_met_ = guests.back() + 1;
  arrivals_.note_arrivals(guests, cluster_);
  arrivals_since_renewal_ += guests.size();
}

MemberId Optimiser::enrol(const Guest& guest) {
  Member member(guest, Status::arriving, cluster_, forecast_);
  member.lasting = is_lasting(guest);
  return plan_.add(std::move(member));
}

void Optimiser::plan_batch(std::span<const GuestId> batch) {
  begin_arrivals(batch);
  std::vector<MemberId> members;
  for (const GuestId guest : batch) members.push_back(batch_[guest] = enrol(cluster_.guests[guest]));
  batch_size_ = batch.size();
  search_.place_together(std::move(members), arrivals_.lasting_count(cluster_.now, prices_.horizon()));
}

/// Planned moves must not cost a guest its place.
bool Optimiser::squeeze_in(MemberId id) {
  if (plan_.movers().empty()) return false;
  plan_.give_up_moves();
  return fitter_.put_anywhere(id, 1);
}

std::string Optimiser::reason_for(MemberId id, std::size_t companions) {
  const Spot& spot = *plan_[id].at;
  std::string reason =
      companions > 0 ? fmt::format("planned with {} others, on {} hosts in all", companions, plan_.open_hosts().size())
      : plan_.load(spot.host).present > 1 ? "the least rise in power on a host in use"
                                          : "no host in use has room that keeps the objectives";
  for (std::size_t i = 0; i < spot.devices.size(); ++i) {
    const Device& device = cluster_.devices[spot.devices[i]];
    const Stream& stream = *plan_[id].pieces[i].stream;
    const Mix& mix = plan_.device_load(device.id).mix;
    if (predictor_.of(device, mix).misses > 0.3 && predictor_.risk(device, mix, stream) > 1.5)
      return reason + fmt::format("; it may miss an objective on {}, and nothing better was found", device.name);
  }
  return reason;
}

std::optional<Placement> Optimiser::place(const Guest& guest, std::string& reason) {
  const auto planned = batch_.extract(guest.id);
  if (!planned) begin_arrivals({&guest.id, 1});
  const MemberId id = planned ? planned.mapped() : enrol(guest);
  const double to_come = 1 + arrivals_.lasting_count(cluster_.now, prices_.horizon());
  if (!plan_[id].at && !fitter_.put_anywhere(id, to_come) && !squeeze_in(id)) {
    plan_.remove(id);
    reason = "no host has room for it and its volumes";
    return std::nullopt;
  }
  reason = reason_for(id, planned ? batch_size_ - 1 : 0);
  plan_.settle(id, *plan_[id].at, Status::starting);
  revision_ = cluster_.revision + 1;
  return plan_[id].placement_at(*plan_[id].at);
}

std::vector<Action> Optimiser::after_arrivals() {
  if (!reserve_.is_due(arrivals_since_renewal_)) return {};
  arrivals_since_renewal_ = 0;
  fleet_.follow();
  reserve_.renew();
  return reserve_.switches();
}

void Optimiser::learn_from_device(const Device& device) {
  bool proven = true;
  for (const VolumeId id : device.volumes) {
    const Volume& volume = cluster_.volumes[id];
    // A trace has bursts that pass before a move could begin.
    const bool misses =
        volume.declared ? volume.measured.violating && !held_by_own_cap(volume) : forecast_.keeps_missing(id);
    proven &= !misses && !forecast_.keeps_falling_behind(id);
  }
  if (!proven && plan_.device_load(device.id).proven) intervals_to_rest_ = 0;
  plan_.set_proven(device.id, proven);
  if (proven) return;
  // Misses beside a copy, or of a guest that waits for its host, say nothing of the place.
  const bool in_transit = std::ranges::any_of(
      device.volumes, [&](VolumeId id) { return !cluster_.guests[cluster_.volumes[id].guest].movable; });
  Mix mix;
  for (const VolumeId id : device.volumes) mix.add(forecast_.stream(id));
  std::vector<std::pair<VolumeId, double>> risks;
  for (const VolumeId id : device.volumes) {
    if (in_transit) forecast_.excuse(id);
    if (forecast_.keeps_missing(id) && cluster_.volumes[id].device == device.id)
      risks.emplace_back(id, predictor_.risk(device, mix, forecast_.stream(id)));
  }
  for (const auto& [id, risk] : risks) {
    if (risk <= 0 || risk >= risk_of_a_hopeless_one) continue;
    forecast_.grow_wary(cluster_.volumes[id], std::max(1.1, risk_of_one_that_misses / risk));
    intervals_to_rest_ = 0;
  }
}

void Optimiser::learn() {
  double guests = 1;
  for (const Member& member : plan_.members()) {
    if (!member.origin) continue;
    forecast_.observe(cluster_.guests[member.guest], cluster_);
    ++guests;
  }
  const double rate = arrivals_.guessing() ? 0 : arrivals_.rate(cluster_.now);
  prices_.set_turnover(rate > 0 ? from_seconds(guests / rate) : never);
  for (const Device& device : cluster_.devices) learn_from_device(device);
  for (MemberId id = 0; id < plan_.members().size(); ++id) {
    if (!plan_[id].origin) continue;
    const Guest& guest = cluster_.guests[plan_[id].guest];
    const auto stream_of = [&](const Piece& piece) {
      const Stream& stream = forecast_.stream(piece.volume);
      return piece.mirror ? &forecast_.writes_of(stream) : &stream;
    };
    const CpuForecast cpu = forecast_.cpu(guest);
    if (cpu.is_near(plan_[id].cpu) && is_lasting(guest) == plan_[id].lasting &&
        std::ranges::all_of(plan_[id].pieces, [&](const Piece& piece) { return stream_of(piece) == piece.stream; }))
      continue;
    plan_.revise(id, [&](Member& member) {
      member.cpu = cpu;
      member.lasting = is_lasting(guest);
      for (Piece& piece : member.pieces) piece.stream = stream_of(piece);
    });
  }
  for (const HostId host : plan_.open_hosts()) {
    plan_.reprice(host);
    if (cluster_.hosts[host].load() > 1 && plan_.load(host).mips > cluster_.hosts[host].model->capacity())
      intervals_to_rest_ = std::min(intervals_to_rest_, 1);
  }
}

std::vector<Action> Optimiser::rebalance() {
  follow_cluster();
  reserve_.withdraw();
  learn();
  reserve_.renew();
  migration_costs_.start_interval();
  if (intervals_to_rest_-- <= 0) {
    last_rest_ = search_.regroup() ? 0 : std::min(longest_rest, 2 * last_rest_ + 1);
    intervals_to_rest_ = last_rest_;
  }
  std::vector<Action> actions = dispatch_moves(plan_, cluster_, migration_costs_, context_.interval);
  for (Action& action : reserve_.switches()) actions.push_back(std::move(action));
  return actions;
}

}  // namespace iowatt::io_aware
