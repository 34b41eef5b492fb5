#include "placement/io_aware/cost/migration_cost.h"

#include <algorithm>
#include <cmath>

namespace iowatt::io_aware {
namespace {

/// In units of a host's standing power: what any move costs, and more for a guest that fills a host. That keeps
/// guests from being moved for a watt.
constexpr double penalty_of_any_move = 0.003;
constexpr double penalty_of_whole_host = 0.1;
/// Added for a guest that has just moved, and fading over the horizon, so that none goes to and fro.
constexpr double penalty_of_moving_again = 0.02;
/// A copy must be this many times as fast as its volume is written.
constexpr double least_lead = 2;
/// A copy with less of a lead than this, even at full speed, is taken never to catch up.
constexpr double hopeless_lead = 1.2;
/// Rates are estimates, so a round that seems only this much too long to be the last may well be the last.
constexpr double downtime_margin = 1.05;

/// Of a host that is partly loaded.
Watts power_of_mips(const HostModel& model, double mips) {
  return (model.power_at(1) - model.power_at(0)) * (mips / model.capacity());
}

/// A closed loop with no cap writes as fast as it can, which the copy itself slows.
double written_rate(const Volume& volume, const Stream& stream) {
  const IoRates& seen = volume.measured.rates;
  return stream.greedy() ? seen.iops * (1 - seen.read_share) * seen.write_size : stream.write_rate();
}

}  // namespace

const MigrationCosts::OfDevice& MigrationCosts::present(DeviceId device) {
  const auto [known, is_new] = devices_.try_emplace(device);
  if (!is_new) return known->second;
  for (const VolumeId id : cluster_.devices[device].volumes) {
    const Volume& volume = cluster_.volumes[id];
    known->second.mix.add(volume.mirror == device ? forecast_.writes_of(forecast_.stream(id)) : forecast_.stream(id));
    known->second.leeway = std::min(known->second.leeway, forecast_.leeway(volume));
  }
  return known->second;
}

std::vector<std::pair<std::size_t, DeviceId>> MigrationCosts::copies(const Member& member, const Spot& to) const {
  std::vector<std::pair<std::size_t, DeviceId>> list;
  for (std::size_t i = 0; prices_.rules().io && i < to.devices.size(); ++i) {
    const Volume& volume = cluster_.volumes[member.pieces[i].volume];
    if (volume.device != to.devices[i] && volume.mirror != to.devices[i]) list.emplace_back(i, volume.device.value());
  }
  return list;
}

/// Full speed where the device's volumes can spare the windows that it takes, and otherwise a pace that spares them.
CopyPace MigrationCosts::pace(DeviceId device, Op direction, Bytes size, double least_rate,
                              MigrationEstimate& migration) {
  const OfDevice& now = present(device);
  const Predictor::CopyPaces paces = predictor_.copy_paces(cluster_.devices[device], now.mix, direction);
  if (size / paces.fastest.rate + window_ * 2 <= now.leeway) return paces.fastest;
  if (paces.harmless.rate.value > least_rate) return paces.harmless;
  ++migration.disturbed;
  return paces.fastest;
}

/// Also sets the migration's `copy_rate`, and counts the devices that it disturbs.
std::vector<MigrationCosts::Copy> MigrationCosts::plan_copies(const Member& member, const Spot& to, Bandwidth link,
                                                              double sharers, MigrationEstimate& migration) {
  const auto list = copies(member, to);
  std::vector<Copy> planned;
  if (list.empty()) return planned;
  const auto count = static_cast<double>(list.size());
  // The engine gives each of a migration's copies the same rate.
  double rate = prices_.rules().copy_rate.value_or(Bandwidth(HUGE_VAL)).value / count;
  for (const auto& [piece, source] : list) {
    const Volume& volume = cluster_.volumes[member.pieces[piece].volume];
    const Stream& stream = forecast_.stream(volume.id);
    const double written = written_rate(volume, stream);
    Copy copy{{volume.size, {}, Bandwidth(written), stream.usual.sequential_share, stream.usual.footprint}};
    const DeviceId target = to.devices[piece];
    for (const auto& [device, direction] : {std::pair(source, Op::read), std::pair(target, Op::write)}) {
      double on_device = 0;
      for (const auto& other : list) on_device += other.second == device || to.devices[other.first] == device ? 1 : 0;
      const CopyPace spare = pace(device, direction, volume.size, least_lead * written, migration);
      rate = std::min(rate, spare.rate.value / on_device / sharers);
      copy.joules_per_byte += spare.power.value / spare.rate.value;
    }
    const Device& onto = cluster_.devices[target];
    if (!onto.host || onto.host != cluster_.devices[source].host) {
      rate = std::min(rate, link.value / 2 / count);
      copy.joules_per_byte += prices_.rules().energy_per_gb.value / 1e9;
    }
    planned.push_back(copy);
  }
  migration.copy_rate = Bandwidth(std::max(1.0, rate * count));

  const HostModel& model = *cluster_.hosts[member.origin->host].model;
  const IoRates requests{.iops = rate / (1 << 20), .read_share = 0, .sequential_share = 1, .write_size = 1 << 20};
  const Watts of_cores = power_of_mips(model, model.io_demand(requests, DriveKind::ssd));
  for (Copy& copy : planned) {
    copy.volume.copy_rate = Bandwidth(rate);
    copy.joules_per_byte += of_cores.value / rate;
  }
  return planned;
}

/// Without a `memory_rate`, the guest stays on its host.
PreCopy::Estimate MigrationCosts::rounds_of(const Guest& guest, std::span<const Copy> copies,
                                            std::optional<Bandwidth> memory_rate) const {
  const SiteRules& rules = prices_.rules();
  std::vector<PreCopy::SteadyVolume> volumes(copies.size());
  std::ranges::transform(copies, volumes.begin(), &Copy::volume);
  return PreCopy::estimate({rules.max_rounds, from_seconds(to_seconds(rules.max_downtime) * downtime_margin)},
                           memory_rate ? std::optional(PreCopy::memory_of(guest)) : std::nullopt,
                           memory_rate.value_or(Bandwidth()), volumes);
}

/// Whether its SLOs hold in a window in which its requests wait for so long once.
bool MigrationCosts::bears_pause(const Stream& stream, double pause_s) const {
  const Objectives& slo = *stream.slo;
  const double window_s = to_seconds(window_);
  if (slo.p99 && pause_s > to_seconds(*slo.p99)) {
    const double arriving = stream.peak_iops * (pause_s - to_seconds(*slo.p99));
    const double late = stream.usual.depth > 0 ? std::min<double>(arriving, stream.usual.depth) : arriving;
    if (late > 0.02 && late + 2 * std::sqrt(late) > 0.008 * stream.usual.iops * window_s) return false;
  }
  const double added_s = pause_s * pause_s / 2 / window_s;
  return !(slo.mean && added_s > to_seconds(*slo.mean) / 4) && !(slo.latency_loss && added_s > 1e-5) &&
         !(slo.bandwidth_loss && pause_s / window_s > slo.bandwidth_loss->value / 2) &&
         !((slo.iops || slo.bandwidth) && pause_s > window_s / 20);
}

MigrationEstimate MigrationCosts::of(const Member& member, const Spot& to, double sharers) {
  const Guest& guest = cluster_.guests[member.guest];
  const HostId from = member.origin->host;
  const Bandwidth link = std::min(cluster_.hosts[from].model->link, cluster_.hosts[to.host].model->link);
  const SiteRules& rules = prices_.rules();
  const bool changes_host = from != to.host;
  const Bandwidth memory_rate = link * rules.migration_share.value_or(Share(1 / sharers)).value;
  MigrationEstimate migration;
  const std::vector<Copy> planned = plan_copies(member, to, link / sharers, sharers, migration);
  const PreCopy::Estimate rounds = rounds_of(guest, planned, changes_host ? std::optional(memory_rate) : std::nullopt);
  const Duration resume = changes_host ? rules.resume : Duration();
  migration.time = std::min(never, rounds.time + resume);
  migration.downtime = std::min(never, rounds.downtime + resume);
  for (std::size_t i = 0; i < planned.size(); ++i) {
    migration.energy += Joules(planned[i].joules_per_byte * rounds.volume_bytes[i]);
    if (planned[i].volume.copy_rate <= planned[i].volume.write_rate * hopeless_lead) migration.time = never;
  }
  migration.energy += rules.energy_per_gb * (rounds.memory_bytes / 1e9);
  for (const HostId host : {from, to.host}) {
    const HostModel& model = *cluster_.hosts[host].model;
    migration.energy +=
        power_of_mips(model, model.mips * rules.migration_host_cpu.value) * (rounds.memory_time + resume);
  }
  const double pause_s = to_seconds(migration.downtime);
  for (const VolumeId id : guest.volumes) {
    const Duration missed = window_ + migration.downtime;
    if (forecast_.leeway(cluster_.volumes[id]) < missed && !bears_pause(forecast_.stream(id), pause_s))
      ++migration.disturbed;
  }
  return migration;
}

double MigrationCosts::price(const Member& member, const Spot& to) {
  const MigrationEstimate migration = of(member, to);
  if (migration.time >= never) return HUGE_VAL;
  const Guest& guest = cluster_.guests[member.guest];
  const Host& from = cluster_.hosts[member.origin->host];
  const Duration horizon = std::min(prices_.horizon_of_moves(), forecast_.lifetime(guest));
  const double put_off = from.id != to.host ? prices_.standing(from.id) : prices_.unit() / 20;
  const double recency = member.last_moved ? std::max(0.0, 1 - (cluster_.now - *member.last_moved) / horizon) : 0;
  const double share = std::max(guest.cores / from.core_limit, guest.memory / from.memory_limit);
  return (migration.energy / horizon).value + put_off * (migration.time / horizon) +
         prices_.miss() * migration.disturbed +
         prices_.unit() * (penalty_of_any_move + penalty_of_whole_host * share + penalty_of_moving_again * recency) *
             (prices_.horizon() / horizon);
}

}  // namespace iowatt::io_aware
