#include "sim/io/fluid/bottleneck.h"

#include <algorithm>
#include <utility>

#include "core/ratio.h"
#include "sim/io/attribution/drive_causes.h"
#include "sim/io/fluid/fluid_stream.h"

namespace iowatt::io {

/// The share of the drive's time, by what it has had to write beyond the host's data since this was last asked.
double Bottleneck::garbage_collection_share() {
  if (ssd_ == nullptr) return 0;
  const DriveCounters now = ssd_->counters();
  if (now.host_bytes_written > host_bytes_) {
    amplification_ = (now.media_bytes_written - std::exchange(media_bytes_, now.media_bytes_written)) /
                     (now.host_bytes_written - std::exchange(host_bytes_, now.host_bytes_written));
  }
  return ratio(on_drive_.total(&Occupancy::Part::writing), on_drive_.total(&Occupancy::Part::work)) *
         (1 - 1 / std::max(1.0, amplification_));
}

LatencyBreakdown Bottleneck::with_users(const ByCause& time) const { return {time, &on_drive_, &on_link_, &on_cores_}; }

LatencyBreakdown Bottleneck::breakdown_at(double latency_s) {
  ByCause time = time_;
  time[Cause::service] = std::min(time[Cause::service], latency_s);
  const double waiting = latency_s - time[Cause::service];
  if (time.waiting() > waiting) time.scale_waiting(waiting / time.waiting());
  time[tightest_] += std::max(0.0, latency_s - time.total());
  add_time_in_drive(time, std::exchange(time[Cause::queue], 0), 0, garbage_collection_share());
  return with_users(time);
}

void BottleneckFinder::forget_users() {
  if (!crowds_.empty()) crowds_.clear();
  last_few_.first = nullptr;
}

const Occupancy& BottleneckFinder::users_of(const Station& station) {
  constexpr std::size_t few = 8;
  if (last_few_.first == &station) return last_few_.second;
  Occupancy* users = &last_few_.second;
  if (station.users.size() > few) {
    const auto [entry, is_new] = crowds_.try_emplace(&station);
    if (!is_new) return entry->second;
    users = &entry->second;
  } else {
    last_few_ = {&station, {}};
  }
  for (const auto [flow, index] : station.users) {
    const FluidStream& stream = *flow->stream;
    const double amount = stream.rate() * flow->uses[index].amount;
    if (station.kind == Station::Kind::drive) {
      add_drive_user(*users, stream.plan().owner, hardware_.sheet(station.drive),
                     stream.path().drives[index - Flow::own_limits].mix, amount);
    } else {
      users->add(stream.plan().owner, amount);
    }
  }
  return *users;
}

void BottleneckFinder::diagnose(const Flow& flow, Bottleneck& found, Duration now) {
  const FluidStream& stream = *flow.stream;
  const FluidPath& path = stream.path();
  found.time_ = {};
  found.time_[Cause::service] = path.delay_s - path.transit_s;
  found.time_[Cause::network] = path.transit_s + flow.link_wait_s;
  found.time_[Cause::cpu] = flow.node_wait_s;
  found.time_[Cause::cap] = stream.cap_wait_s();
  found.tightest_ = Cause::queue;
  found.on_link_ = found.on_cores_ = {};
  if (!path.drives.empty()) diagnose_drive(flow, found, now);

  // Of links and of a store's cores, the users are those of the one that holds it back, or at which it waits longest.
  const Flow::Use& tightest = flow.uses[flow.tightest];
  const auto name_users = [&](Station::Kind kind, Occupancy& users) {
    const Flow::Use* worst = nullptr;
    for (const Flow::Use& use : std::span(flow.uses).subspan(Flow::own_limits + path.drives.size())) {
      if (use.station->kind != kind || worst == &tightest) continue;
      if (&use == &tightest || use.latency_s > (worst != nullptr ? worst->latency_s : 0)) worst = &use;
    }
    if (worst != nullptr) users = users_of(*worst->station);
  };
  name_users(Station::Kind::link, found.on_link_);
  name_users(Station::Kind::node_cores, found.on_cores_);

  const auto is_of_kind = [&](Station::Kind kind) {
    return tightest.station != nullptr && tightest.station->kind == kind;
  };
  if (flow.tightest == Flow::wish) {
    if (stream.rate() > 0 && stream.held_back()) found.tightest_ = Cause::cap;
  } else if (flow.tightest == Flow::cores || is_of_kind(Station::Kind::host_cores)) {
    found.tightest_ = Cause::cpu;
    found.on_cores_ = hardware_.site(stream.plan().host).users_of_cores();
  } else if (flow.tightest == Flow::backbone || is_of_kind(Station::Kind::link)) {
    found.tightest_ = Cause::network;
  } else if (is_of_kind(Station::Kind::node_cores)) {
    found.tightest_ = Cause::cpu;
  }
}

/// The drive that holds the stream back, or else its slowest, stands for all of them.
void BottleneckFinder::diagnose_drive(const Flow& flow, Bottleneck& found, Duration now) {
  const FluidPath& path = flow.stream->path();
  const std::span uses = std::span(flow.uses).subspan(Flow::own_limits, path.drives.size());
  auto index = static_cast<std::size_t>(std::ranges::max_element(uses, {}, &Flow::Use::latency_s) - uses.begin());
  if (flow.tightest >= Flow::own_limits && flow.tightest < Flow::own_limits + uses.size())
    index = flow.tightest - Flow::own_limits;
  const Station& station = *uses[index].station;
  const DriveSheet& sheet = hardware_.sheet(station.drive);
  found.on_drive_ = users_of(station);
  const FluidDriveQueue* ssd = sheet.kind == DriveKind::ssd ? station.queue : nullptr;
  if (std::exchange(found.ssd_, ssd) != ssd) found.host_bytes_ = found.media_bytes_ = found.amplification_ = 0;

  const double idle_s = ServiceTime(sheet).latency_s(path.drives[index].mix);
  const double in_drives_s = std::max(0.0, flow.latency_s - path.delay_s - flow.link_wait_s - flow.node_wait_s);
  add_time_in_drive(found.time_, in_drives_s, in_drives_s * ratio(idle_s, uses[index].latency_s, 1), 0);
  if (sheet.sleep_power >= sheet.idle_power || (station.load >= 0.9 && !station.queue->waking(now))) return;
  // It takes a sleeping drive to make a wait much longer than a queue at this load has.
  const double longest_queue_s =
      to_seconds(sheet.read_latency) * (station.load < 0.9 ? 2 * station.load / (1 - station.load) : 64);
  found.time_[Cause::spin_up] = std::max(0.0, found.time_[Cause::queue] - longest_queue_s);
  found.time_[Cause::queue] -= found.time_[Cause::spin_up];
}

}  // namespace iowatt::io
